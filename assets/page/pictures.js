// Saves any plot on the screen as PNG or SVG. The browser draws it, so it is just what is shown.

// A picture has so many dots to each pixel of the layout, so its type is as large as on a sharp screen.
const PICTURE_SHARPNESS = 2;
// Below the least, axes and keys leave no room for the plot. Above the most, phones run out of memory.
const [LEAST_DOTS, MOST_DOTS] = [500, 4000];

function plotsOnScreen() {
  const isShown = ({ el }) => el.isConnected && el.offsetWidth > 0 && getComputedStyle(el).visibility === "visible";
  return [...Bokeh.index.all_views()].filter((view) => view.model.renderers && view.frame && isShown(view));
}

// The server wraps a plot's key to a new width, which takes a moment. A key may also be too long.
const KEY_MILLISECONDS = 5000;
function keyIsCutOff({ model, bbox, frame }) {
  const { across = [], text } = model.renderers.find((each) => each.x_range_name === "key")?.data_source.data ?? {};
  const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font: "12px Helvetica, Arial" });
  const end = (left, k) => frame.bbox.x0 + (window.plotTypeScale ?? 1) * (left + ruler.measureText(text[k]).width);
  return [...across].some((left, k) => end(left, k) > bbox.width);
}

// The plot as SVG, laid out anew for a moment if its size is to differ.
async function drawingOf(view, width, height) {
  const serialised = () => view.export("svg").ctx.get_serialized_svg(true);
  const fits = () => view.bbox.width === width && view.bbox.height === height;
  if (fits()) return serialised();
  const settled = async () => {
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    await view.ready;
  };
  const { el } = view;
  if (!("popover" in el)) throw new Error("this browser can save it only in the size that it has on the screen");
  /* eslint-disable mdn/names -- tested above */
  const wasEnlarged = Boolean(el.popover);
  const sizing = document.createElement("style");
  sizing.textContent = `:host(.plot.plot:popover-open) { width: ${width}px !important; height: ${height}px !important; }`;
  el.shadowRoot.append(sizing);
  if (!wasEnlarged) Object.assign(el, { popover: "manual" }).showPopover();
  try {
    await settled();
    const deadline = performance.now() + KEY_MILLISECONDS;
    while (keyIsCutOff(view) && performance.now() < deadline) await settled();
    await settled();
    if (!fits()) throw new Error("the plot did not take that size");
    return serialised();
  } finally {
    if (!wasEnlarged) el.hidePopover();
    /* eslint-enable mdn/names */
    sizing.remove();
    await settled();
  }
}

// A side that is not given keeps the plot's shape. With neither, it is as on the screen.
function sizeOf({ bbox }, width, height) {
  const bounded = (dots) => Math.min(Math.max(Math.round(dots), LEAST_DOTS), MOST_DOTS);
  if (!width && !height) return [PICTURE_SHARPNESS * bbox.width, PICTURE_SHARPNESS * bbox.height];
  return [width || bounded((height * bbox.width) / bbox.height), height || bounded((width * bbox.height) / bbox.width)];
}

// A PNG is the SVG drawn again, so that it is sharp on any screen.
async function pictureOf(view, kind, [width, height]) {
  const layout = [width, height].map((dots) => Math.round(dots / PICTURE_SHARPNESS));
  const drawing = new DOMParser().parseFromString(await drawingOf(view, ...layout), "image/svg+xml");
  for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${layout.join(" ")}` })) {
    drawing.documentElement.setAttribute(name, value);
  }
  const svg = new Blob([new XMLSerializer().serializeToString(drawing)], { type: "image/svg+xml" });
  if (kind === "svg") return svg;
  const image = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: "white" });
  context.fillRect(0, 0, width, height);
  context.drawImage(image, 0, 0, width, height);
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
  const sides = ["Width", "Height"].map((label) => {
    const limits = { type: "number", min: LEAST_DOTS, max: MOST_DOTS, placeholder: "auto" };
    const box = element("input", { ...limits, style: "font: inherit; width: 6em; padding: 6px; margin: 0 12px 0 6px" });
    return element("label", {}, label, box);
  });
  const range = `whole numbers of pixels from ${LEAST_DOTS} to ${MOST_DOTS}`;
  const problem = element("p", { role: "alert", style: "color: var(--error); margin: 0; max-width: 26em" });
  let isDrawing = false;

  async function savePlot(view, name, kind) {
    const boxes = sides.map((side) => side.control);
    const isValid = boxes.every((box) => box.validity.valid);
    problem.textContent = isValid ? "" : `The width and height must be ${range}.`;
    if (!isValid || isDrawing) return;
    isDrawing = true;
    try {
      save(`${name}.${kind}`, await pictureOf(view, kind, sizeOf(view, ...boxes.map((box) => box.valueAsNumber))));
    } catch (error) {
      problem.textContent = `Cannot draw the picture: ${error.message}.`;
    } finally {
      isDrawing = false;
    }
  }

  const hint = `Give ${range}. A side left empty keeps the shape on the screen.`;
  const sizing = [element("div", {}, ...sides), element("p", { style: "margin: 6px 0; max-width: 26em; font-size: 13px" }, hint), problem];
  const rows = plotsOnScreen().map((view) => {
    const name = view.model.name ?? "plot";
    const title = view.model.title?.text?.trim() || name;
    const along = name.startsWith("race-") ? `, by ${name.split("-").pop()}` : "";
    const buttons = ["PNG", "SVG"].map((label) =>
      button(label, `${title}${along} as ${label}`, () => savePlot(view, name, label.toLowerCase())),
    );
    const text = element("span", { style: "flex: 1; margin-right: 12px" }, title + along);
    return element("div", { style: "display: flex; align-items: center" }, text, ...buttons);
  });
  const heading = "Save a plot";
  const dialog = element(
    "dialog",
    { ariaLabel: heading, style: "border: 1px solid #9aa4af; border-radius: 10px; font: 15px var(--font)" },
    element("h2", { style: "margin: 0 0 8px; font-size: 17px" }, heading),
    ...(rows.length ? [...sizing, ...rows] : [element("p", {}, "There is no plot on the screen yet.")]),
    button("Close", "Close", () => dialog.close()),
  );
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
}
