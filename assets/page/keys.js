// A key presses the button that names it in `aria-keyshortcuts`, unless the user is typing.
// Of several, the last in the page has it: a class's vote comes before the lesson's next step.

function buttonFor(keys, root = document) {
  for (const el of [...root.querySelectorAll("*")].reverse()) {
    const found = el.ariaKeyShortcuts?.split(" ").includes(keys) ? el : el.shadowRoot && buttonFor(keys, el.shadowRoot);
    if (found) return found;
  }
}

const isBox = (el) => el.matches("textarea, input:not([type])");
// A press on a plot leaves the focus in a box, though the user has done with typing.
let pressedPlot = false;
document.addEventListener("input", () => (pressedPlot = false), { capture: true });
document.addEventListener(
  "pointerdown",
  (event) => (pressedPlot = event.composedPath().some((el) => el.classList?.contains("plot"))),
  { capture: true },
);

function pressButton(keys, event) {
  const button = buttonFor(keys);
  if (!button) return;
  event.preventDefault();
  event.stopPropagation();
  button.click();
}

document.addEventListener("keydown", (event) => {
  const [path, control] = [event.composedPath(), event.ctrlKey || event.metaKey];
  if (event.key === "Tab") pressedPlot = false;
  if (event.key?.length !== 1 || event.altKey || event.defaultPrevented) return;
  if (isBox(path[0]) && !(control && pressedPlot)) return;
  if (path.some((el) => el.tagName === "DIALOG" || (el.tagName === "SELECT" && !control))) return;
  const keys = [control && "Control", event.shiftKey && "Shift", event.key.toUpperCase()];
  pressButton(keys.filter(Boolean).join("+"), event);
});

// A clicker sends Page Up and Down, or the arrows. Whatever else has a use for them comes first.
function isClicker(event) {
  const { key, altKey, ctrlKey, metaKey, shiftKey, repeat, defaultPrevented } = event;
  if (!/^(Page|Arrow)/.test(key) || altKey || ctrlKey || metaKey || shiftKey || repeat || defaultPrevented) return false;
  const within = (selector) => event.composedPath().some((el) => el.matches?.(selector));
  if (within("dialog, textarea, input:not([type=checkbox])")) return false;
  // A list keeps the focus after a choice. One that shows a value needs its arrows.
  if (within("select") && key.startsWith("Arrow") && (!within(".menu") || /Up|Down/.test(key))) return false;
  // Unless the page is presented, keys that would scroll it still do.
  const isPresenting = document.documentElement.classList.contains("presenting");
  return isPresenting || !(/Arrow(Up|Down)/.test(key) || within("aside, .table"));
}

addEventListener("keydown", (event) => isClicker(event) && pressButton(event.key, event));
// A closed menu would open at these keys.
addEventListener(
  "keydown",
  (event) => {
    if (event.composedPath()[0].matches?.("select.menu") && isClicker(event)) pressButton(event.key, event);
  },
  { capture: true },
);
