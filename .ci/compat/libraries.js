// A library tests for features in ways of its own, but syntax that Safari 15 cannot read stops all of it.

import { parse } from "acorn";

export function checkLibrary(text) {
  const problems = [];
  let before;
  function onToken({ type, value, loc }) {
    const note = (what) => problems.push({ line: loc.start.line, message: `${what} needs safari_ios 16.4` });
    if (type.label === "regexp" && /\(\?<[=!]/.test(value.pattern)) note("a lookbehind");
    if (type.label === "{" && before === "static") note("a static block");
    before = type.label === "name" && value;
  }
  try {
    parse(text, { ecmaVersion: 2022, locations: true, onToken });
  } catch (error) {
    problems.push({ line: error.loc.line, message: error.message });
  }
  return problems;
}
