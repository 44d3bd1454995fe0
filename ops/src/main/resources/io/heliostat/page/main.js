// Asks the node for its state every two seconds, and hands each part to what shows it.

import { ask, isSigningIn } from "./api.js";
import { churnNow, refreshCharts } from "./charts.js";
import { showCluster } from "./cluster.js";
import { refreshDetail } from "./detail.js";
import { byId, html, note, show } from "./dom.js";
import { count, reason, sum } from "./format.js";
import { offerFamilies, refreshGlass } from "./glass.js";
import { showPeers } from "./peers.js";

/** @typedef {import("./api.js").Cluster} Cluster */
/** @typedef {import("./api.js").Peer} Peer */

const INTERVAL_MS = 2000;

async function refresh() {
  const [status, peers, alarms] = await Promise.all([
    ask("cluster"),
    ask("peers"),
    ask("alarms"),
    refreshCharts(),
  ]);
  /** @type {Cluster} */
  const cluster = status.rows[0];
  byId("self").textContent = `node ${cluster.self}`;
  document.title = `Heliostat · ${cluster.self}`;
  show(
    "alarms",
    ...alarms.rows.map(({ node, alarm }) => note(node ? `${node}: ${alarm}` : alarm, "bad")),
    ...(peers.missing ? [note(`No answer from ${peers.missing}; sessions there are not shown.`, "warn")] : []),
  );
  showFigures(cluster, peers.rows);
  showCluster(cluster, peers.rows);
  showPeers(peers.rows);
  offerFamilies([...new Set(cluster.nodes.flatMap((node) => node.replicas.map((it) => it.family)))]);
  refreshGlass();
  await refreshDetail();
}

/** @param {Cluster} cluster @param {Peer[]} peers */
function showFigures({ self, nodes }, peers) {
  const up = nodes.filter((node) => node.state === "up");
  const holders = up.filter((node) => !node.witness);
  const replicas = (holders.find((node) => node.name === self) ?? holders[0])?.replicas ?? [];
  const established = peers.filter((peer) => peer.state === "Established").length;
  show(
    "figures",
    figure("Nodes up", up.length, nodes.length),
    figure("Sessions up", established, peers.length),
    figure("Prefixes", sum(replicas.map((replica) => replica.prefixes))),
    figure("Paths", sum(replicas.map((replica) => replica.paths))),
    figure("Changes a second", churnNow()),
  );
}

/** @param {string} name @param {number} value @param {number} [of] */
function figure(name, value, of) {
  const number = html("b", { class: value < (of ?? 0) ? "warn" : "" }, count(value));
  const rest = html("small", {}, of === undefined ? "" : `of ${count(of)}`);
  return html("div", {}, html("dt", {}, name), html("dd", {}, number, rest));
}

/** @param {boolean} live */
function showLink(live) {
  byId("link").textContent = live ? "Live" : "Not connected";
  byId("link").className = `badge ${live ? "good" : "bad"}`;
  document.querySelector("main")?.classList.toggle("stale", !live);
}

async function poll() {
  if (!document.hidden && !isSigningIn()) {
    try {
      await refresh();
      showLink(true);
    } catch (error) {
      showLink(false);
      show("alarms", note(`What is shown may be out of date, as the node gave no answer: ${reason(error)}`, "bad"));
    }
  }
  setTimeout(poll, INTERVAL_MS);
}

poll();
