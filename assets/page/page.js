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
