// The page's own switches. They set classes for page.css, and the server never hears of them.

const forms = document.documentElement.classList;

function fit() {
  forms.toggle("folded", forms.contains("presenting") || matchMedia("(max-width: 1000px)").matches);
  document.documentElement.style.setProperty("--private", forms.contains("presenting") ? "none" : "");
  scalePlotType(Number(getComputedStyle(document.documentElement).getPropertyValue("--zoom")));
}

for (const [id, form] of Object.entries({ more: "more", controls: "controls", present: "presenting" })) {
  const button = document.getElementById(id);
  button.onclick = () => {
    button.ariaPressed = forms.toggle(form);
    fit();
    // On a phone the controls cover the lower half, so the plots move to the upper one.
    if (id === "controls" && forms.contains(form) && onPhone.matches) {
      const first = document.getElementById(forms.contains("few") ? "toolbar" : "workspace");
      scrollBy(0, Math.max(0, first.getBoundingClientRect().top));
    }
  };
}

// On a phone, More and Controls make way for the result of what was chosen in them.
for (const [part, id, bringsResult] of [
  ["header", "more", ({ kind }) => ["file", "menu", "select"].includes(kind)],
  ["aside", "controls", ({ look }) => look?.includes("fits")],
]) {
  document.querySelector(`#page > ${part}`).addEventListener("used", ({ detail }) => {
    if (!(onPhone.matches && forms.contains(id) && bringsResult(detail))) return;
    document.getElementById(id).click();
    scrollTo(0, 0); // to the message
  });
}
// Another tab or stage has other controls, which are read from their top.
document.addEventListener("used", ({ detail }) => {
  if (detail.look?.includes("navigates")) document.querySelector("#page > aside").scrollTop = 0;
});
addEventListener("resize", fit);
fit();

// Present outlasts a reload of this tab.
try {
  const [button, key] = [document.getElementById("present"), "bftcore presenting"];
  if (sessionStorage.getItem(key) === "true") button.click();
  button.addEventListener("click", () => sessionStorage.setItem(key, button.ariaPressed));
} catch {
  // The browser forbids storage, which the page says at the first edit.
}

// On a phone, a lesson's plots share the height that its text leaves.
{
  const above = ["bar", "lesson", "toolbar"].map((id) => document.getElementById(id));
  const observer = new ResizeObserver(() => {
    const height = above.reduce((sum, el) => sum + el.offsetHeight, 0);
    requestAnimationFrame(() => document.documentElement.style.setProperty("--above", `${height}px`));
  });
  for (const el of above) observer.observe(el);
}

// The address stays as it is, since the page may be embedded or shared.
document.getElementById("skip").onclick = (event) => {
  event.preventDefault();
  document.getElementById("main").focus();
};
