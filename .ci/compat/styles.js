// Checks a style sheet with MDN's data. A browser skips what it does not know, so a newer feature
// may follow an older value of the same property, or stand within @supports. Print is left out.

import postcss from "postcss";
import { lack, mdn } from "./support.js";

// Without these a page looks a little plainer, and works the same.
const DISPENSABLE = new Set([
  "accent-color", "overscroll-behavior", "scrollbar-width", "field-sizing", "mask-image", "text-wrap", "resize",
  "cursor", "@page",
]);
// So are rules with these, but an unknown selector takes the others of its list with it.
const DISPENSABLE_ALONE = new Set(["backdrop", "marker", "selection", "focus-visible"]);
const { properties, selectors, types } = mdn.css;
const UNITS = [
  [/\d[dsl]v(h|w|min|max)\b/, types.length.viewport_percentage_units_dynamic],
  [/\dcq(w|h|i|b|min|max)\b/, types.length.container_query_length_units],
  [/\dr?lh\b/, types.length.lh],
];
const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const isOptional = (node) => node && (node.name === "supports" || node.params === "print" || isOptional(node.parent));

function* featuresOf(node) {
  if (node.type === "atrule") {
    const rule = mdn.css["at-rules"][node.name];
    yield [`@${node.name}`, rule];
    if (node.name === "media" && /[<>]/.test(node.params)) yield ["a range", rule.range_syntax];
  }
  if (node.parent.type === "rule" && node.type !== "decl" && node.type !== "comment") yield ["nesting", selectors.nesting];
  for (const name of found(node.selector ?? "", /:([a-z][\w-]*)/g)) {
    if (node.selectors.length > 1 || !DISPENSABLE_ALONE.has(name)) yield [`:${name}`, selectors[name]];
  }
  if (node.type !== "decl") return;
  const before = node.parent.nodes.slice(0, node.parent.index(node));
  // A value with var() is read too late for the older one to stand in for it.
  if (!node.variable && !node.value.includes("var(") && before.some(({ prop }) => prop === node.prop)) return;
  if (node.parent.some(({ prop }) => prop === `-webkit-${node.prop}`)) return;
  yield [node.prop, properties[node.prop]];
  if (!DISPENSABLE.has(node.prop)) yield [`${node.prop}: ${node.value}`, properties[node.prop]?.[node.value]];
  for (const name of found(node.value, /([\w-]+)\(/g)) yield [`${name}()`, types[name] ?? types.color[name]];
  for (const [unit, feature] of UNITS) if (unit.test(node.value)) yield [node.value.match(unit)[0].slice(1), feature];
}

export function checkStyles(text) {
  const problems = [];
  postcss.parse(text).walk((node) => {
    if (isOptional(node)) return;
    for (const [name, feature] of featuresOf(node)) {
      const problem = !DISPENSABLE.has(name) && lack(feature);
      if (problem) problems.push({ line: node.source.start.line, message: `${name} ${problem}` });
    }
  });
  return problems;
}
