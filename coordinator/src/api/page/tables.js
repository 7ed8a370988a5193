// The rankings with their recent movement, the changes of a what-if, and the workers.

import { html, label, namesOf, score } from "./text.js";

const MEMORY_MS = 30_000;

function nameCell(share, ...parts) {
  const cell = html("td", { class: "name" }, ...parts);
  cell.title = cell.textContent;
  cell.style.setProperty("--share", `${100 * (share || 0)}%`);
  return cell;
}

const note = (text) => html("tr", {}, html("td", { class: "name quiet" }, text));

function movement(now, before) {
  if (before === undefined) return ["new", "good"];
  if (Math.abs(now - before) <= 1e-9 * now) return ["–", "quiet"];
  const [arrow, tone] = now > before ? ["▲", "good"] : ["▼", "bad"];
  if (before === 0) return [arrow, tone];
  const percent = Math.abs(100 * (now / before - 1));
  return [`${arrow} ${percent < 0.1 ? "<0.1" : percent.toFixed(percent < 100 ? 1 : 0)}%`, tone];
}

/** A table of scores that remembers what it showed. */
export class Ranking {
  #history = [];

  /** The button in a row calls `pick` with the name of its vertex, or those of its edge's ends. */
  constructor(body, pick) {
    this.body = body;
    // Rows are replaced as scores change, perhaps between the press and the release.
    const pickRow = ({ target }) => {
      const names = target.closest("tr")?.querySelectorAll("bdi") ?? [];
      if (names.length) pick([...names].map((name) => name.textContent));
    };
    body.addEventListener("pointerdown", (event) => event.button === 0 && event.target.matches("button") && pickRow(event));
    body.addEventListener("click", (event) => event.detail === 0 && pickRow(event));
  }

  show(items, directed) {
    const key = (item) => JSON.stringify(namesOf(item));
    const now = performance.now();
    this.#history = this.#history.filter(({ time }) => time > now - MEMORY_MS);
    this.#history.push({ time: now, scores: new Map(items.map((item) => [key(item), item.betweenness])) });
    const rows = items.map((item, index) => {
      const [change, tone] = movement(item.betweenness, this.#history[0].scores.get(key(item)));
      const question = `What if ${namesOf(item).join(" – ")} closed?`;
      return html("tr", {},
        html("td", { class: "quiet" }, index + 1),
        nameCell(item.betweenness / items[0].betweenness, ...label(namesOf(item), directed)),
        html("td", { class: "score" }, score(item.betweenness)),
        html("td", { class: `change ${tone}` }, change),
        html("td", {}, html("button", { class: "try", title: question, "aria-label": question }, "?")));
    });
    replaceRows(this.body, rows.length ? rows : [note("None yet")]);
  }
}

/** The items of a what-if's answer, largest change first. */
export function showChanges(body, items, directed) {
  const rows = items.map((item) => {
    const [arrow, tone] = item.change > 0 ? ["▲", "good"] : item.change < 0 ? ["▼", "bad"] : ["", "quiet"];
    return html("tr", {},
      nameCell(Math.abs(item.change / items[0].change), "\u00a0", ...label(namesOf(item), directed)),
      html("td", { class: item.removed ? "quiet" : "score" }, item.removed ? "closed" : score(item.betweenness)),
      html("td", { class: `change ${tone}` }, `${arrow} ${score(Math.abs(item.change))}`));
  });
  replaceRows(body, rows.length ? rows : [note("No change")]);
}

export function showWorkers(body, workers) {
  const total = workers.reduce((sum, worker) => sum + worker.sources, 0) || 1;
  const rows = workers.map(({ id, sources, state }) =>
    html("tr", {},
      nameCell(sources / total, "\u00a0", id),
      html("td", { class: "share" }, `${Math.round((100 * sources) / total)}%`),
      html("td", { class: "quiet" }, state)));
  replaceRows(body, rows.length ? rows : [note("No worker is connected")]);
}

/** Leaves rows that have not changed in place, so that their text can be selected. */
function replaceRows(body, rows) {
  const same = rows.length === body.rows.length && rows.every((row, i) => row.isEqualNode(body.rows[i]));
  if (!same) body.replaceChildren(...rows);
}
