// Holds every script and style sheet of the pages to the oldest browsers of support.js.
// Paths given as arguments are libraries, whose syntax is checked.

import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { checkFile } from "./files.js";
import { checkLibrary } from "./libraries.js";

const ROOT = fileURLToPath(new URL("../../", import.meta.url));
const within = (folder) => readdirSync(ROOT + folder, { recursive: true }).map((path) => `${folder}/${path}`);
const paths = ["assets", "app", "bftcore"].flatMap(within).filter((path) => /\.(js|css|html|py)$/.test(path));
const libraries = process.argv.slice(2);

function tell(path, problems) {
  for (const { line, message } of problems) console.log(`${path}:${line}: ${message}`);
  if (problems.length) process.exitCode = 1;
}

for (const path of paths) tell(path, checkFile(path, readFileSync(ROOT + path, "utf8")));
for (const path of libraries) tell(path, checkLibrary(readFileSync(path, "utf8")));
console.log(`Checked ${paths.length} files and ${libraries.length} libraries against the oldest browsers.`);
