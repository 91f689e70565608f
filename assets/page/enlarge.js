/* eslint-disable mdn/names -- bokeh.js makes the button only where there are popovers */
// As a popover the plot lies above all else, and Esc puts it back.
function enlargeButton(plot, name) {
  const button = Object.assign(document.createElement("button"), { className: "enlarge" });
  button.innerHTML = '<svg viewBox="0 0 24 24"><path d="M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5"/></svg>';
  button.title = button.ariaLabel = `Fill the screen with ${name}`;
  button.ariaPressed = false;
  plot.ontoggle = ({ newState }) => {
    button.ariaPressed = newState === "open";
    if (newState === "closed") plot.popover = null;
    redrawPlots();
  };
  button.onclick = () => {
    plot.popover ??= "auto";
    plot.togglePopover();
  };
  return button;
}
