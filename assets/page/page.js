// The page's own switches. They set classes for page.css, and the server never hears of them.

const forms = document.documentElement.classList;

function fit() {
  forms.toggle("folded", forms.contains("presenting") || innerWidth <= 1000);
  scalePlotType(Number(getComputedStyle(document.documentElement).getPropertyValue("--zoom")));
}

for (const [id, form] of Object.entries({ more: "more", controls: "controls", present: "presenting" })) {
  const button = document.getElementById(id);
  button.onclick = () => {
    button.ariaPressed = forms.toggle(form);
    fit();
    // On a phone the controls cover the lower half, so the plots move to the upper one.
    if (id === "controls" && forms.contains(form) && onPhone.matches) {
      scrollBy(0, Math.max(0, document.getElementById("workspace").getBoundingClientRect().top));
    }
  };
}
addEventListener("resize", fit);
fit();

// The address stays as it is, since the page may be embedded or shared.
document.getElementById("skip").onclick = (event) => {
  event.preventDefault();
  document.getElementById("main").focus();
};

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
