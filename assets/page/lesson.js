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

// A text or a label with mathematics comes as `html`, made safe by app/tabs/lessons/mathematics.py.
for (const kind of ["text", "button"]) {
  const plain = MAKERS[kind];
  MAKERS[kind] = (...given) => {
    const view = plain(...given);
    const update = (node) => {
      view.el.querySelector(".typeset")?.remove();
      view.update(node);
      if (node.html) view.el.replaceChildren(Object.assign(make("span", "typeset"), { innerHTML: node.html }));
    };
    return { ...view, update };
  };
}

// The teacher's notes: a fold with those for this step, and a window with all, to print or to keep
// on a second screen. The window follows the lesson, and passes a clicker's keys on.
const NOTES_STYLE = `
  :root { color-scheme: light dark; }
  body { max-width: 40em; margin: 1em auto; padding: 0 1em; font: 18px/1.45 Helvetica, Arial, sans-serif; }
  h1 { font-size: 1.2em; }
  p { padding-left: 10px; border-left: 4px solid transparent; white-space: pre-line; overflow-wrap: anywhere; }
  @media screen { .present { border-color: #3b82c4; } }
  @media print { button { display: none; } }`;
let notesWindow = null;

function paragraph([name, innerHTML, isPresent]) {
  const said = Object.assign(make("span"), { innerHTML });
  return make("p", name && isPresent ? "text present" : "text", name && make("b", "", `${name}. `), said);
}

function fillNotesWindow({ title, notes }) {
  if (!notesWindow || notesWindow.closed) return;
  const page = notesWindow.document;
  const print = Object.assign(make("button", "", "Print"), { onclick: () => notesWindow.print() });
  const said = notes.length ? notes.map(paragraph) : [make("p", "", "This lesson has no notes.")];
  page.title = `Notes: ${title}`;
  page.body.replaceChildren(make("style", "", NOTES_STYLE), make("h1", "", title), ...said, print);
  page.querySelector(".present")?.scrollIntoView({ block: "nearest" });
  page.onkeydown = (event) => {
    if (!/^(Page|Arrow)/.test(event.key)) return;
    if (!document.body.dispatchEvent(new KeyboardEvent("keydown", event))) event.preventDefault();
  };
}
addEventListener("pagehide", () => notesWindow?.close());

MAKERS.notes = () => {
  const [said, opener] = [make("div"), make("button", "", "All notes in a window")];
  const el = make("details", "notes private", make("summary", "", "Teacher's notes"), said, opener);
  const update = (node) => {
    el.hidden = !node.notes.length;
    said.replaceChildren(...node.notes.filter(([, , isPresent]) => isPresent).map(paragraph));
    fillNotesWindow(node);
    opener.onclick = () => {
      notesWindow = open("", "notes", "popup,width=560,height=640");
      if (!notesWindow) opener.textContent = "Allow pop-ups for this page, and press again";
      fillNotesWindow(node);
    };
  };
  return { el, update };
};

// It shows nothing itself. page.css shapes the page by it, and app/ui/playing.py reads `pausedAt`.
MAKERS.pageForm = () => {
  const el = Object.assign(make("div"), { hidden: true });
  let usedSidebar = false;
  document.addEventListener("used", (event) => (usedSidebar = event.composedPath().some((el) => el.tagName === "ASIDE")));
  const update = ({ few, plots, paused }) => {
    // The editor must not vanish when its author limits the controls.
    const hidesEditor = few && usedSidebar && !document.documentElement.matches(".few, .controls");
    if (hidesEditor) document.getElementById("controls").click();
    document.documentElement.classList.toggle("few", few);
    document.documentElement.style.setProperty("--plot-count", plots);
    window.pausedAt = paused ? (window.pausedAt ?? Date.now()) : null;
  };
  return { el, update };
};
