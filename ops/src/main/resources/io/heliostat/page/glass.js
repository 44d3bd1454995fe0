// The looking glass: a prefix's paths and why one wins, now or at the time under the slider.

import { ask, nodeTime } from "./api.js";
import { byId, html, note, onButton, show, typed } from "./dom.js";
import { count, instant, reason } from "./format.js";
import { candidateTable, changeTable } from "./routes.js";

const MOST_CHANGES = 200;
const prefixInput = typed("prefix", HTMLInputElement);
const familyInput = typed("family", HTMLSelectElement);
const slider = typed("slider", HTMLInputElement);
const STEPS = Number(slider.max);

let subject = { prefix: "", family: "" };
/** @type {number | null} The time shown; null follows the live table. */
let at = null;
let range = { start: 0, end: 0 };
let liveAnswer = "";

// A question about the past makes the node replay its log, so only one is open at a time.
let asking = false;
let outdated = false;

/** @param {string[]} families */
export function offerFamilies(families) {
  const offered = [...familyInput.options].map((option) => option.value);
  for (const family of families.filter((name) => !offered.includes(name))) {
    familyInput.append(html("option", { value: family }, family));
  }
}

export function refreshGlass() {
  if (subject.prefix && at === null && !asking) {
    update();
  }
}

async function update() {
  outdated = true;
  if (asking) {
    return;
  }
  asking = true;
  while (outdated) {
    outdated = false;
    await explain().catch((error) => show("answer", note(reason(error), "bad")));
  }
  asking = false;
}

/** @param {string} path @param {Record<string, string>} parameters */
async function audit(path, parameters) {
  const { rows } = await ask(`audit/${path}`, parameters, 120_000);
  const remarks = rows.filter((row) => row.incomplete || row.notice);
  return {
    rows: rows.filter((row) => !remarks.includes(row)),
    notes: remarks.map((row) => note(row.incomplete ?? row.notice, row.incomplete ? "warn" : "")),
  };
}

async function explain() {
  const [asked, time] = [subject, at];
  const query = { ...asked, longest_match: /^[0-9a-f.:]+$/i.test(asked.prefix) ? "true" : "" };
  const { rows, notes } = await audit("explain", {
    ...query,
    at: time === null ? "" : new Date(time).toISOString(),
  });
  if (asked !== subject || time !== at) {
    return;
  }
  const nothing = `There ${time === null ? "is" : "was"} no route to ${asked.prefix}.`;
  show("answer", ...notes, rows.length ? candidateTable(rows) : html("p", { class: "empty" }, nothing));
  if (time === null && JSON.stringify(rows) !== liveAnswer) {
    liveAnswer = JSON.stringify(rows);
    await showPast(rows[0] ? { prefix: rows[0].prefix, family: rows[0].family } : query).catch(
      (error) => show("past", note(`Its past is not known: ${reason(error)}`, "warn")),
    );
  }
}

/** @param {{prefix: string, family: string}} found */
async function showPast(found) {
  const asked = subject;
  const { rows, notes } = await audit("history", found);
  if (asked !== subject) {
    return;
  }
  /** @type {import("./routes.js").Change[]} */
  const changes = rows.slice(-MOST_CHANGES);
  const times = changes.map((change) => Date.parse(change.time));
  const end = Math.max(nodeTime(), ...times);
  const first = Math.min(end - 1000, ...times);
  range = { start: Math.round(first - (end - first) / 20), end };
  typed("time", HTMLElement).hidden = false;
  byId("marks").replaceChildren(...times.map(mark));
  const title = rows.length > changes.length
    ? `The last ${changes.length} of ${count(rows.length)} changes`
    : "Changes";
  const summary = html("summary", {}, "This node's history has gaps or remarks");
  show(
    "past",
    ...(changes.length ? [html("h3", {}, title), changeTable(changes)] : []),
    ...(notes.length ? [html("details", {}, summary, ...notes)] : []),
  );
}

/** @param {number} time */
const share = (time) => (time - range.start) / (range.end - range.start);

/** @param {number} time */
function mark(time) {
  const tick = html("i");
  tick.style.left = `${100 * share(time)}%`;
  return tick;
}

/** @param {number | null} time */
function goTo(time) {
  at = time;
  slider.value = String(time === null ? STEPS : Math.round(STEPS * share(time)));
  byId("moment").textContent = time === null ? "Live" : instant(time);
  slider.setAttribute("aria-valuetext", time === null ? "Live" : instant(time));
  typed("now", HTMLButtonElement).disabled = time === null;
  update();
}

function lookUp() {
  subject = { prefix: prefixInput.value.trim(), family: familyInput.value };
  liveAnswer = "";
  typed("time", HTMLElement).hidden = true;
  show("past");
  const link = new URLSearchParams(Object.entries(subject).filter(([, value]) => value));
  history.replaceState(null, "", `#${link}`);
  goTo(null);
}

byId("lookup").addEventListener("submit", (event) => {
  event.preventDefault();
  lookUp();
});
slider.addEventListener("input", () => {
  const step = Number(slider.value);
  goTo(step === STEPS ? null : Math.round(range.start + (step / STEPS) * (range.end - range.start)));
});
onButton("now", () => goTo(null));
onButton("past", (millis) => goTo(Number(millis)));

const linked = new URLSearchParams(location.hash.slice(1));
if (linked.get("prefix")) {
  const family = linked.get("family") ?? "";
  offerFamilies([family]);
  familyInput.value = family;
  prefixInput.value = linked.get("prefix") ?? "";
  lookUp();
}
