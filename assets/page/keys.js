// A key presses the button that names it in `aria-keyshortcuts`, unless the user is typing.

function buttonFor(keys, root = document) {
  for (const el of root.querySelectorAll("*")) {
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

document.addEventListener("keydown", (event) => {
  const [path, control] = [event.composedPath(), event.ctrlKey || event.metaKey];
  if (event.key === "Tab") pressedPlot = false;
  if (event.key?.length !== 1 || event.altKey || event.defaultPrevented) return;
  if (isBox(path[0]) && !(control && pressedPlot)) return;
  if (path.some((el) => el.tagName === "DIALOG" || (el.tagName === "SELECT" && !control))) return;
  const keys = [control && "Control", event.shiftKey && "Shift", event.key.toUpperCase()];
  const button = buttonFor(keys.filter(Boolean).join("+"));
  if (!button) return;
  event.preventDefault();
  button.click();
});

