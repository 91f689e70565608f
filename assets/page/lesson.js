// A formula in the project's own MathML. Each symbol shows its meaning just below itself.

MAKERS.formula = () => {
  const [line, meaning] = [make("div", "line"), make("div", "meaning")];
  const el = make("div", "formula", line, meaning);
  meaning.role = "status";
  let explained = null;

  function explain(target) {
    explained?.classList.remove("explained");
    explained = target?.closest("[data-meaning]") ?? null;
    meaning.textContent = explained?.dataset.meaning ?? "";
    if (!explained) return;
    explained.classList.add("explained");
    const [symbol, whole] = [explained.getBoundingClientRect(), el.getBoundingClientRect()];
    // As a share of the width, which holds at any zoom and keeps it inside the card.
    const share = Math.min(Math.max((symbol.x + symbol.width / 2 - whole.x) / whole.width, 0), 1);
    meaning.style.left = `${100 * share}%`;
    meaning.style.translate = `${-100 * share}%`;
  }

  for (const kind of ["pointerover", "click", "focusin"]) {
    line.addEventListener(kind, (event) => explain(event.target));
  }
  // A finger leaves as soon as it is lifted.
  el.onpointerleave = (event) => event.pointerType === "mouse" && explain(null);
  line.addEventListener("focusout", () => explain(null));
  el.onkeydown = (event) => void (event.key === "Escape" && explain(null));
  return { el, update: ({ html }) => (explain(null), (line.innerHTML = html)) };
};

// It shows nothing itself. page.css shapes the page by it, and app/ui/playing.py reads `pausedAt`.
MAKERS.pageForm = () => {
  const el = Object.assign(make("div"), { hidden: true });
  const update = ({ few, plots, paused }) => {
    document.documentElement.classList.toggle("few", few);
    document.documentElement.style.setProperty("--plot-count", plots);
    window.pausedAt = paused ? (window.pausedAt ?? Date.now()) : null;
  };
  return { el, update };
};
