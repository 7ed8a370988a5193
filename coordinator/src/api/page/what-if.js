// Asks who would gain and lose if a vertex or an edge were closed.

import { request } from "./server.js";
import { showChanges } from "./tables.js";
import { byId, count, label } from "./text.js";

const TOP = 8;

let asking;

function say(tone, ...parts) {
  byId("verdict").className = tone;
  byId("verdict").replaceChildren(...parts);
}

async function ask([source, target], signal) {
  const body = `${JSON.stringify({ op: "-", source, target })}\n`;
  const response = await request(`v1/what-if?top=${TOP}`, { method: "POST", body, signal });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function show(names, { version, directed, vertices, edges }) {
  const closed = label(names, directed);
  if (!vertices.length && !edges.length) return say("", ...closed, ` is not in version ${count(version)}.`);
  say("", "Version ", count(version), " without ", ...closed, ":");
  showChanges(byId("vertex-changes"), vertices, directed);
  showChanges(byId("edge-changes"), edges, directed);
  byId("changes").hidden = false;
}

/** Takes a vertex's name, or those of an edge's ends. A new question cancels the last one. */
export async function tryClosing(names) {
  [byId("closed").value, byId("other-end").value = ""] = names;
  asking?.abort();
  const { signal } = (asking = new AbortController());
  byId("changes").hidden = true;
  say("quiet", "Working it out…");
  try {
    show(names, await ask(names, signal));
  } catch (error) {
    if (signal.aborted) return;
    say("bad", `No answer: ${error.message}`);
  }
  byId("what-if").scrollIntoView({ block: "nearest" });
}

byId("closing").addEventListener("submit", (event) => {
  event.preventDefault();
  tryClosing([byId("closed").value, byId("other-end").value].filter(Boolean));
});
