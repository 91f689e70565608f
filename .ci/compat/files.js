// Finds the scripts and style sheets in a file, and checks them.

import { checkScript } from "./scripts.js";
import { checkStyles } from "./styles.js";

// A participant's page does not load older.js.
const WITHOUT_OLDER = /\/phone\w*\.js$/;
const TEMPLATE_TAG = /\{\{-? .*? -?\}\}|\{%.*?%\}/g;
const INLINE = {
  html: [
    [/(?<=<script(?: type="module")?>).*?(?=<\/script>)/gs, checkScript],
    [/(?<=<style>)[^$].*?(?=<\/style>)/gs, checkStyles],
  ],
  py: [[/(?<=^\w*STYLE = (?:"""))[^]*?(?=""")/gm, checkStyles]],
};

// Bokeh is handed a script as `code=NAME`, where NAME is a constant of the same file.
function bokehScripts(text) {
  const constant = (name) => new RegExp(`(?<=^${name} = r?("""|"(?!")))[^]+?(?=\\1$)`, "gm");
  return [...text.matchAll(/CustomJS\w*\(.*\bcode=(\w*)/g)].map(([, name]) => [constant(name), checkScript, true]);
}

export function checkFile(path, text) {
  const kind = path.split(".").pop();
  if (kind === "js") return checkScript(text, { hasOlder: !WITHOUT_OLDER.test(path) });
  if (kind === "css") return checkStyles(text);
  return [...INLINE[kind], ...bokehScripts(text)].flatMap(([pattern, check, isExpected]) => {
    const parts = [...text.matchAll(pattern)];
    if (isExpected && !parts.length) return [{ line: 1, message: "a script for Bokeh must be a constant" }];
    return parts.flatMap(({ 0: part, index }) => {
      const linesBefore = text.slice(0, index).replace(/[^\n]/g, "");
      return check(linesBefore + part.replace(TEMPLATE_TAG, ""));
    });
  });
}
