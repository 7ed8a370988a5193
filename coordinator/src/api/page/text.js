// Numbers as people read them, and elements whose content can only ever be text.

const SVG = "http://www.w3.org/2000/svg";

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS(SVG, tag), attributes, children);

export const byId = (id) => document.getElementById(id);

export const count = (value) => value.toLocaleString("en");

export const plural = (value, one, many = `${one}s`) =>
  `${count(value)} ${value === 1 ? one : many}`;

export const score = (value) =>
  value.toLocaleString("en", value >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });

export function duration(seconds) {
  if (seconds == null) return "–";
  const units = [[1, "s"], [1e-3, "ms"], [1e-6, "µs"], [1e-9, "ns"]];
  const [size, unit] = units.find(([size]) => seconds >= size * 0.9995) ?? [1, "s"];
  return `${count(Number((seconds / size).toPrecision(3)))}\u00a0${unit}`;
}

/** The name of a vertex, or those of an edge's ends, in an item of an answer. */
export const namesOf = (item) => ("vertex" in item ? [item.vertex] : [item.source, item.target]);

/** Those names as text. <bdi> keeps a right-to-left name from reordering its neighbours. */
export const label = (names, directed) =>
  names.flatMap((name) => [directed ? " → " : " – ", html("bdi", {}, name)]).slice(1);
