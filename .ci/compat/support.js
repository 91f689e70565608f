// The oldest browsers, and what MDN's data say that they lack.

import { createRequire } from "node:module";

export const mdn = createRequire(import.meta.url)("@mdn/browser-compat-data");
export const OLDEST = { safari_ios: 15, safari: 15, chrome: 104, chrome_android: 104, firefox: 126 };

// The first of the oldest browsers that lacks one of MDN's features, in words; or else nothing.
export function lack(feature) {
  for (const [browser, oldest] of Object.entries(feature?.__compat ? OLDEST : {})) {
    const isPlain = (each) => each.version_added && !each.prefix && !each.alternative_name && !each.flags;
    const entries = [feature.__compat.support[browser] ?? []].flat().filter(isPlain);
    const since = Math.min(...entries.map((each) => parseFloat(each.version_added.replace("≤", "")) || Infinity));
    if (since > oldest) return since < Infinity ? `needs ${browser} ${since}` : `is not in ${browser}`;
  }
}
