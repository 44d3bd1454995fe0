// The tables of the looking glass. A router says the same to each reflector, and gets one row.

import { badge, cell, html, table } from "./dom.js";
import { instant } from "./format.js";

/**
 * @typedef {import("./api.js").Route} Route
 * @typedef {Route & {outcome: string, lost_at?: string}} Candidate
 * @typedef {{time: string, change: string, peer: string, reflector: string, cause: string,
 *   differences: string[], best_before?: Route, best_after?: Route}} Change
 */

/** How far apart two reflectors may hear of one change. */
const TOGETHER_MS = 2000;

/**
 * Groups what only differs in the reflector that it came by.
 * @template {{reflector: string}} T
 * @param {T[]} items @param {(one: T, other: T) => boolean} same
 */
function copies(items, same) {
  /** @type {T[][]} */
  const groups = [];
  for (const item of items) {
    const group = groups.find(
      (others) => same(others[0], item) && others.every((it) => it.reflector !== item.reflector),
    );
    if (group) {
      group.push(item);
    } else {
      groups.push([item]);
    }
  }
  return groups;
}

/** @param {{peer: string, reflector: string}[]} group */
function sender(group) {
  const reflectors = group.map((it) => it.reflector).sort().join(", ");
  const address = html("span", { class: "mono" }, group[0].peer);
  return html("td", {}, address, html("span", { class: "faint" }, ` via ${reflectors}`));
}

/** @param {Candidate[]} routes */
export function candidateTable(routes) {
  /** @param {Candidate} route */
  const content = (route) =>
    JSON.stringify({ ...route, reflector: 0, best: 0, outcome: 0, lost_at: undefined });
  const bestFirst = [...routes].sort((one, other) => Number(other.best) - Number(one.best));
  const groups = copies(bestFirst, (one, other) => content(one) === content(other));
  const rows = groups.map((group) => {
    const [route] = group;
    const { communities, extended_communities: extended, large_communities: large } = route;
    const stale = route.freshness === "live" ? [] : [" ", badge(route.freshness, "warn")];
    return html(
      "tr",
      { class: route.best ? "chosen" : "" },
      html("td", {}, route.best ? badge("Best", "good") : "", ...stale),
      cell(route.prefix, "mono"),
      cell(route.next_hop, "mono"),
      sender(group),
      cell(String(route.local_pref ?? "")),
      cell(String(route.med ?? "")),
      cell(route.as_path, "mono wrap"),
      cell([communities, extended, large].flatMap((list) => list ?? []).join(" "), "mono wrap"),
      cell(route.best ? victory(route, groups.map(([first]) => first)) : route.outcome, "wrap"),
    );
  });
  return table(
    ["", "Prefix", "Next hop", "From", "Local pref", "MED", "AS path", "Communities", "Why"],
    rows,
  );
}

/** @param {Candidate} winner @param {Candidate[]} all */
function victory(winner, all) {
  const rivals = all.filter((it) => it.prefix === winner.prefix && it.family === winner.family);
  const steps = [...new Set(rivals.flatMap((it) => it.lost_at ?? []))].filter(
    (step) => !["import-policy", "stale", "next-hop"].includes(step),
  );
  const words = steps.join(", ").replaceAll("-", " ").replace(/\b(as|med|igp|aigp)\b/g, (it) => it.toUpperCase());
  return words ? `wins at ${words}` : winner.outcome;
}

/**
 * The newest first.
 * @param {Change[]} changes
 */
export function changeTable(changes) {
  /** @param {Change} it */
  const content = (it) => JSON.stringify([it.peer, it.change, it.cause, it.differences]);
  const groups = copies(
    changes,
    (one, other) =>
      content(one) === content(other) && Date.parse(other.time) - Date.parse(one.time) < TOGETHER_MS,
  );
  return table(["Time", "Change", "From", "Cause", "Best path"], groups.map(changeRow).reverse());
}

/** @param {Change[]} group */
function changeRow(group) {
  const { change, cause, differences, best_before: before } = group[0];
  const { time, best_after: after } = group[group.length - 1];
  const millis = Date.parse(time);
  const best = before?.peer === after?.peer ? "" : `${before?.peer ?? "none"} → ${after?.peer ?? "none"}`;
  return html(
    "tr",
    {},
    cell(html("button", { class: "plain", value: millis }, instant(millis))),
    cell(badge(change, change === "added" ? "good" : change === "removed" ? "bad" : "warn")),
    sender(group),
    cell([cause, ...differences].join("; "), "wrap"),
    cell(best, "mono"),
  );
}
