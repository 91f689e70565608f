// What Safari 15 lacks, and the pages, BokehJS or Panel use. .ci/compat/scripts.js lists the same.

function supply(owner, name, value) {
  if (!(name in owner)) Object.defineProperty(owner, name, { value, writable: true, configurable: true });
}

for (const { prototype } of [Array, String, Object.getPrototypeOf(Int8Array)]) {
  supply(prototype, "at", function (index) {
    const place = Math.trunc(index) || 0;
    return this[place < 0 ? this.length + place : place];
  });
}
supply(Array.prototype, "findLast", function (isWanted) {
  for (let k = this.length - 1; k >= 0; k--) if (isWanted(this[k], k, this)) return this[k];
});
supply(Object, "hasOwn", (object, key) => Object.prototype.hasOwnProperty.call(object, key));
supply(Element.prototype, "checkVisibility", function () {
  const fold = (this.matches("summary") ? this.parentElement : this).parentElement?.closest("details:not([open])");
  return !fold && this.getClientRects().length > 0;
});

if (!("adoptedStyleSheets" in ShadowRoot.prototype)) {
  globalThis.CSSStyleSheet = class {
    replaceSync(text) {
      this.text = text;
    }
  };
  Object.defineProperty(ShadowRoot.prototype, "adoptedStyleSheets", {
    set(sheets) {
      const style = this.querySelector("style.adopted") ?? document.createElement("style");
      this.append(Object.assign(style, { className: "adopted", textContent: sheets.map(({ text }) => text).join("\n") }));
    },
  });
}

// The style sheets hide a dialog that is not open. Its shadow dims the page, which can still be used.
if (!document.createElement("dialog").showModal) {
  const ABOVE_THE_PAGE = `display: block; position: fixed; inset: 0; z-index: 50; margin: auto; height: fit-content;
    max-height: 90vh; overflow: auto; background: var(--paper); box-shadow: 0 0 0 100vmax #10203080`;
  const ownStyles = new WeakMap();
  supply(HTMLElement.prototype, "showModal", function () {
    if (this.hasAttribute("open")) return;
    ownStyles.set(this, this.style.cssText);
    this.style.cssText += ABOVE_THE_PAGE;
    this.setAttribute("open", "");
    this.querySelector("button")?.focus();
  });
  supply(HTMLElement.prototype, "close", function () {
    this.style.cssText = ownStyles.get(this);
    this.removeAttribute("open");
    const isHandled = "onclose" in HTMLElement.prototype;
    this.dispatchEvent(new Event("close"));
    if (!isHandled) this.onclose?.();
  });
}
