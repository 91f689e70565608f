// The linter must catch what has once broken a page, and pass what stands in for it.

import assert from "node:assert/strict";
import { test } from "node:test";
import { checkFile } from "./files.js";
import { checkLibrary } from "./libraries.js";

const said = (problems) => problems.map(({ message }) => message).join("\n");
const CAUGHT = [
  ["a.js", "structuredClone(saved)", /structuredClone needs safari_ios 15.4/],
  ["a.js", "fetch(url, { signal: AbortSignal.timeout(9) })", /timeout needs safari_ios 16/],
  ["a.js", "plot.togglePopover()", /needs safari_ios 17/],
  ["a.js", "Object.assign(el, { popover: 'auto' })", /needs safari_ios 17/],
  ["a.js", "Object.groupBy(rows, key)", /needs safari_ios 17.4/],
  ["a.js", "rows.toSorted()", /needs safari_ios 16/],
  ["a.js", "class A { static {} }", /static block/],
  ["a.js", "/(?<=a)b/", /lookbehind/],
  ["a.html", "<p>\n<script>{% if a %}crypto.randomUUID(){% endif %}</script>", /needs safari_ios 15.4/],
  ["a.html", "<style>{{ sheet }} a { height: 9dvh }</style>", /dvh/],
  ["a.py", '_CODE = """\nreturn rows.toReversed()\n"""\nCustomJS(code=_CODE)', /toReversed/],
  ["a.py", 'CustomJS(code="rows.toReversed()")', /must be a constant/],
  ["a.css", "a { height: min(52svh, 110vw) }", /svh needs safari_ios 15.4/],
  ["a.css", "a { height: 9vh; height: calc(9dvh * var(--zoom)) }", /dvh/],
  ["a.css", "a:has(b) { top: 0 }", /:has/],
  ["a.css", "a:hover, a:focus-visible { top: 0 }", /:focus-visible/],
  ["a.css", "@container (max-width: 9px) { a { top: 0 } }", /@container needs safari_ios 16/],
  ["a.css", "a { color: color-mix(in srgb, red, blue) }", /color-mix/],
  ["a.css", "a { b { top: 0 } }", /nesting/],
];
for (const [path, text, problem] of CAUGHT) test(text, () => assert.match(said(checkFile(path, text)), problem));

test("what older.js supplies passes only where that is loaded", () => {
  const text = "el.checkVisibility(); root.adoptedStyleSheets = [new CSSStyleSheet()];";
  assert.deepEqual(checkFile("assets/page/region.js", text), []);
  const problems = said(checkFile("assets/page/phone.js", text));
  assert.match(problems, /checkVisibility needs safari_ios 17.4/);
  assert.match(problems, /adoptedStyleSheets needs safari_ios 16.4/);
  assert.match(problems, /CSSStyleSheet needs safari_ios 16.4/);
});

test("a library's syntax is checked", () => {
  assert.match(said(checkLibrary("/(?<!a)b/; class A { static {} }")), /lookbehind.*\n.*static block/);
  assert.match(said(checkLibrary("/[a--b]/v")), /flag/);
});

test("guards and older values pass", () => {
  assert.deepEqual(checkFile("a.js", "AbortSignal.timeout?.(9); a ??= b?.replaceAll('a', 'b')"), []);
  assert.deepEqual(checkFile("a.css", "a { height: 9vh; height: 9dvh } @supports selector(:has(*)) { a:has(b) { top: 0 } }"), []);
});
