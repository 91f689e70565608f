export function render({ model }) {
  const line = document.createElement("div");
  const show = () => {
    line.textContent = model.text;
    line.className = `text ${model.kind}`;
    line.title = model.tip;
    line.setAttribute("role", model.kind.includes("error") ? "alert" : "note");
  };
  for (const name of ["text", "kind", "tip"]) model.on(name, show);
  show();
  return line;
}
