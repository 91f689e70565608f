// Checks a script: its syntax with eslint-plugin-es-x, and the names that it uses with MDN's data.

import { Linter } from "eslint";
import es from "eslint-plugin-es-x";
import { lack, mdn } from "./support.js";

// assets/page/older.js supplies these.
const SUPPLIED = new Set([
  "at", "findLast", "hasOwn", "checkVisibility", "showModal", "CSSStyleSheet", "replaceSync", "adoptedStyleSheets",
]);
// Without these a page still works. A dialog's `onclose` is called by older.js.
const DISPENSABLE = new Set(["inert", "onclose", "enterKeyHint"]);
// The pages' own objects have members with these names too.
const OWN = new Set(["command", "drop", "resize", "take", "loading", "show", "ready", "capture", "watch"]);

// A script has no types, so a member goes by its name among the objects that a page handles.
const HANDLED = /^(HTML\w*Element|Element|Node|Document|ShadowRoot|Selection|Range|Navigator|Clipboard|Crypto|Blob|File|URL|URLSearchParams|Response|AbortSignal|CSSStyleSheet|CanvasRenderingContext2D|(Pointer|Mouse|Keyboard|Input|Toggle)?Event)$/;
const BUILT_IN = /^(Array|TypedArray|ArrayBuffer|Uint8Array|String|Object|Map|Set|Promise|RegExp|Iterator)$/;
const globals = { ...mdn.api.Window, ...mdn.api, ...mdn.javascript.builtins };
const members = new Map();
for (const [owner, features] of Object.entries(globals)) {
  if (!HANDLED.test(owner) && !BUILT_IN.test(owner)) continue;
  for (const [name, feature] of Object.entries(features)) {
    const member = name.replace(/(.*)_event$/, "on$1");
    members.set(member, [...(members.get(member) ?? []), lack(feature)]);
  }
}
const own = (table, name) => (Object.hasOwn(table ?? {}, name) ? table[name] : undefined);
const memberLack = (name) => !OWN.has(name) && members.get(name)?.every(Boolean) && members.get(name)[0];

function names(context) {
  function report(node, name, problem) {
    const isSupplied = context.settings.hasOlder && SUPPLIED.has(name);
    if (problem && !isSupplied && !DISPENSABLE.has(name)) context.report({ node, message: `${name} ${problem}` });
  }
  const isGuarded = (node) => (node.parent.optional && node.parent.property !== node) || node.parent.operator === "typeof";
  return {
    "MemberExpression[computed=false]"(node) {
      const [owner, name] = [node.object.name, node.property.name];
      const features = ["window", "globalThis"].includes(owner) ? globals : /^[A-Z]/.test(owner) && own(globals, owner);
      const known = own(features, name) ?? own(features, `${name}_static`);
      if (!isGuarded(node)) report(node, name, known ? lack(known) : memberLack(name));
    },
    // As in Object.assign(element, { popover: "auto" }).
    "ObjectExpression > Property[computed=false]": (node) => report(node, node.key.name, memberLack(node.key.name)),
    "Program:exit"(program) {
      for (const { identifier } of context.sourceCode.getScope(program).through) {
        const { name, parent } = identifier;
        const feature = own(globals, name);
        const isMade = parent.type === "NewExpression" && parent.callee === identifier;
        if (!isGuarded(identifier)) report(identifier, name, lack(feature) ?? (isMade && lack(own(feature, name))));
      }
    },
  };
}

// Safari 15 reads the syntax of 2022, except for these. Later syntax fails to parse.
const SYNTAX = ["class-static-block", "regexp-lookbehind-assertions", "regexp-v-flag", "regexp-modifiers", "top-level-await"];
const syntax = Object.fromEntries(SYNTAX.map((rule) => [`es/no-${rule}`, "error"]));

export function checkScript(text, { hasOlder = false } = {}) {
  return new Linter().verify(text, {
    plugins: { es, mdn: { rules: { names: { create: names } } } },
    languageOptions: { ecmaVersion: 2022, sourceType: "script", parserOptions: { ecmaFeatures: { globalReturn: true } } },
    settings: { hasOlder },
    rules: { ...syntax, "mdn/names": "error" },
  });
}
