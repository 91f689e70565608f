// Saves any plot on the screen as PNG or SVG. The browser draws it, so it is just what is shown.

const PICTURE_SHARPNESS = 2;

function plotsOnScreen() {
  const isShown = ({ el }) => el.isConnected && el.offsetWidth > 0 && getComputedStyle(el).visibility === "visible";
  return [...Bokeh.index.all_views()].filter((view) => view.model.renderers && view.frame && isShown(view));
}

// A PNG is the SVG drawn again, so that it is sharp on any screen.
async function pictureOf(view, kind) {
  const { width, height } = view.bbox;
  const svg = new Blob([view.export("svg").ctx.get_serialized_svg(true)], { type: "image/svg+xml" });
  if (kind === "svg") return svg;
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = document.createElement("canvas");
  Object.assign(canvas, { width: PICTURE_SHARPNESS * width, height: PICTURE_SHARPNESS * height });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: "white" });
  context.fillRect(0, 0, canvas.width, canvas.height);
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return new Promise((resolve) => canvas.toBlob(resolve));
}

function choosePicture(save) {
  const element = (tag, properties, ...children) => {
    const el = Object.assign(document.createElement(tag), properties);
    el.append(...children);
    return el;
  };
  const button = (text, ariaLabel, onclick) =>
    element("button", { ariaLabel, onclick, style: "font: inherit; padding: 8px 12px; margin: 2px" }, text);
  const rows = plotsOnScreen().map((view) => {
    const name = view.model.name ?? "plot";
    const title = view.model.title?.text?.trim() || name;
    const along = name.startsWith("race-") ? `, by ${name.split("-").pop()}` : "";
    const buttons = ["PNG", "SVG"].map((label) => {
      const kind = label.toLowerCase();
      const onclick = async () => save(`${name}.${kind}`, await pictureOf(view, kind));
      return button(label, `${title}${along} as ${label}`, onclick);
    });
    const text = element("span", { style: "flex: 1; margin-right: 12px" }, title + along);
    return element("div", { style: "display: flex; align-items: center" }, text, ...buttons);
  });
  const heading = "Save a plot";
  const dialog = element(
    "dialog",
    { ariaLabel: heading, style: "border: 1px solid #9aa4af; border-radius: 10px; font: 15px var(--font)" },
    element("h2", { style: "margin: 0 0 8px; font-size: 17px" }, heading),
    ...(rows.length ? rows : [element("p", {}, "There is no plot on the screen yet.")]),
    button("Close", "Close", () => dialog.close()),
  );
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}
