// Asks the server for its state twice a second, and for the token when it needs one.

import { drawLeaders, drawTimings } from "./drawings.js";
import { request, token } from "./server.js";
import { Ranking, showWorkers } from "./tables.js";
import { byId, count, duration, html, plural, score } from "./text.js";
import { tryClosing } from "./what-if.js";

const INTERVAL_MS = 500;
const TIMEOUT_MS = 5000;

const vertices = new Ranking(byId("vertices"), tryClosing);
const edges = new Ranking(byId("edges"), tryClosing);
const main = document.querySelector("main");
let sought = "";

function say(text, tone) {
  const line = byId("connection");
  if (line.textContent !== text) line.textContent = text;
  line.className = tone;
}

function showScores({ leaders, links, found }, directed) {
  vertices.show(leaders.vertices, directed);
  edges.show(leaders.edges, directed);
  drawLeaders(byId("leaders"), leaders.vertices, links, directed);
  const answer = found?.betweenness == null ? " is not in the graph." : ` scores ${score(found.betweenness)}.`;
  byId("found").replaceChildren(...(found ? [html("bdi", {}, found.vertex), answer] : []));
}

function showAutoscaler({ autoscaler, load }, desired) {
  byId("decision").textContent = autoscaler
    ? `${plural(autoscaler.workers, "worker")}, within ${autoscaler.min} to ${autoscaler.max}: ${autoscaler.error ?? autoscaler.reason}.`
    : `Off: the size is fixed at ${plural(desired, "worker")}.`;
  byId("inputs").textContent = load.interarrival_seconds == null ? "" :
    `Per source ${duration(load.source_seconds)}, merging ${duration(load.merge_seconds)}, ` +
    `between arrivals ${duration(load.interarrival_seconds)}.`;
}

function show({ status, report, timings, scores, directed, window: span }) {
  main.hidden = false;
  const size = [plural(status.vertices, "vertex", "vertices"), plural(status.edges, "edge")];
  const estimate = scores?.leaders.estimate;
  const facts = [size.join(", "), span && `a window of ${span}`, status.measure, estimate && `estimated from ${estimate}`];
  byId("graph").textContent = facts.filter(Boolean).join("; ");
  byId("version").textContent = count(scores?.leaders.version ?? status.published);
  byId("backlog").textContent = count(report.load.backlog);
  const latencies = timings.map((timing) => timing.latency_seconds).sort((a, b) => a - b);
  byId("latency").textContent = duration(latencies[latencies.length >> 1]);
  byId("missed").replaceChildren(
    count(report.deadlines_missed), html("small", {}, ` of ${count(report.updates_published)}`));
  if (scores) showScores(scores, directed);
  drawTimings(byId("timings"), timings);
  showWorkers(byId("workers"), status.workers);
  showAutoscaler(report, status.desired_workers);
  main.classList.toggle("stale", !scores);
  if (status.error) say(status.error, "bad");
  else if (scores) say("Live", "good");
  else say("Waiting for scores…", "quiet");
}

function askForToken() {
  byId("refusal").textContent = token.get() === null ? "" : "That is not the token.";
  token.forget();
  main.hidden = true;
  byId("sign-in").hidden = false;
  byId("token").select();
  say("Locked", "quiet");
}

async function fetchView() {
  const response = await request(`page/view?${new URLSearchParams(sought ? { vertex: sought } : {})}`, {
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (response.status === 401) return null;
  if (!response.ok) throw new Error(response.statusText);
  return response.json();
}

async function refresh() {
  if (document.hidden) return setTimeout(refresh, INTERVAL_MS);
  const view = await fetchView().catch(() => undefined);
  if (view === null) return askForToken();
  setTimeout(refresh, INTERVAL_MS);
  if (view) return show(view);
  main.classList.add("stale");
  say("Lost the server. Trying again…", "bad");
}

byId("sign-in").addEventListener("submit", (event) => {
  event.preventDefault();
  token.set(byId("token").value.trim());
  // Anything else cannot travel in a header, and would look like a lost server.
  if (!/^[ -~]+$/.test(token.get())) return askForToken();
  byId("sign-in").hidden = true;
  refresh();
});

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  sought = byId("name").value;
});

refresh();
