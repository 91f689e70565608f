// Every use of a private part of BokehJS. docs/benchmarks.md says what each buys.

// BokehJS takes a pointer that rests for 0.3 s as a press, and reports nothing of the drag after it.
Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 1e9;

// BokehJS asks the style sheets for every colour and font of every stroke. Ours are all on the models.
Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => "";

// BokehJS builds a legend's elements afresh whenever the data behind one of its entries change.
{
  const legend = Bokeh.require("models/annotations/legend").LegendView.prototype;
  const build = legend._render_items;
  legend._render_items = function () {
    if (this._should_rerender_items) build.call(this);
  };
}

const { PlotView } = Bokeh.require("models/plots/plot_canvas");
const { GlyphRendererView } = Bokeh.require("models/renderers/glyph_renderer");

// Puts `around` in the place of a method. It gets the old method, bound, and the arguments.
function wrap({ prototype }, name, around) {
  const method = prototype[name];
  prototype[name] = function (...args) {
    return around.call(this, method.bind(this), ...args);
  };
}

// No style sheet of the page reaches into the elements of BokehJS, so each gets a copy of ours.
{
  const sheet = document.getElementById("plot-styles").textContent;
  const { LayoutDOMView } = Bokeh.require("models/layouts/layout_dom");
  const { LegendView } = Bokeh.require("models/annotations/legend");
  for (const view of [LayoutDOMView, LegendView]) wrap(view, "stylesheets", (own) => [...own(), sheet]);
}

// In dark mode each stroke changes its colour. A picture keeps its colours, and so does all on it.
{
  const { color2rgba } = Bokeh.require("core/util/color");
  const known = new Map();
  let [isDark, onPicture] = [prefersDark.matches, false];

  function darkened(colour) {
    if (!known.has(colour)) {
      const [r, g, b, alpha] = color2rgba(colour);
      known.set(colour, `rgb(${onDarkPaper([r, g, b]).map(Math.round).join(" ")} / ${alpha / 255})`);
    }
    return known.get(colour);
  }

  for (const name of ["fillStyle", "strokeStyle"]) {
    const { get, set } = Object.getOwnPropertyDescriptor(CanvasRenderingContext2D.prototype, name);
    Object.defineProperty(CanvasRenderingContext2D.prototype, name, {
      get,
      set(colour) {
        const changes = isDark && !onPicture && typeof colour === "string" && this.canvas.isConnected;
        set.call(this, changes ? darkened(colour) : colour);
      },
    });
  }

  const isPicture = (plot) => plot.renderers.some((each) => each.glyph?.type.startsWith("Image"));

  function asOnPicture(paint, ...args) {
    const isKey = this.model.y_range_name === "key"; // it stands above the picture
    onPicture = isDark && !isKey && isPicture(this.plot_view.model);
    try {
      return paint(...args);
    } finally {
      onPicture = false;
    }
  }
  wrap(GlyphRendererView, "_paint", asOnPicture);
  wrap(GlyphRendererView, "draw_legend", asOnPicture);
  wrap(Bokeh.require("models/annotations/span").SpanView, "_paint", asOnPicture);
  wrap(PlotView, "_paint_empty", function (paint, ctx, frame) {
    paint(ctx, frame);
    if (!isDark || !isPicture(this.model) || this.model.background_fill_color === "#ffffff") return;
    onPicture = true;
    this.visuals.background_fill.set_value(ctx);
    ctx.fillRect(frame.x, frame.y, frame.width, frame.height);
    onPicture = false;
  });
  prefersDark.addEventListener("change", () => ((isDark = prefersDark.matches), redrawPlots()));
}

// Text on a canvas, its offsets in pixels, and points and lines grow with the page's type.
let typeScale = 1;
{
  const { TextBox } = Bokeh.require("core/graphics");
  const { set } = Object.getOwnPropertyDescriptor(TextBox.prototype, "visuals");
  Object.defineProperty(TextBox.prototype, "visuals", {
    set(visuals) {
      const font_size = visuals.font_size.replace(/^[\d.]+/, (size) => size * typeScale);
      set.call(this, typeScale === 1 ? visuals : { ...visuals, font_size });
    },
  });
  wrap(Bokeh.require("models/glyphs/text").TextView, "_paint", function (paint, ctx, indices, data) {
    const scaled = (name) => ({ get: (i) => typeScale * (data?.[name] ?? this[name]).get(i) });
    paint(ctx, indices, { ...data, x_offset: scaled("x_offset"), y_offset: scaled("y_offset") });
  });
  wrap(Bokeh.require("models/glyphs/scatter").ScatterView, "_paint", function (paint, ctx, indices, data) {
    const size = data?.size ?? this.size;
    paint(ctx, indices, typeScale === 1 ? data : { ...data, size: { get: (i) => typeScale * size.get(i) } });
  });
  const width = Object.getOwnPropertyDescriptor(CanvasRenderingContext2D.prototype, "lineWidth");
  Object.defineProperty(CanvasRenderingContext2D.prototype, "lineWidth", {
    get: width.get,
    set(pixels) {
      width.set.call(this, this.canvas.isConnected ? typeScale * pixels : pixels);
    },
  });
}

function scalePlotType(scale) {
  if (scale === typeScale) return;
  window.plotTypeScale = typeScale = scale; // app/ui/key.py reads it
  redrawPlots();
}

function redrawPlots() {
  for (const view of Bokeh.index.all_views()) {
    if (view.model.type === "Text" && view.labels) view.after_visuals();
    if (!(view instanceof PlotView)) continue;
    view.invalidate_layout();
    view.request_repaint();
  }
}

wrap(PlotView, "render", function (render) {
  render();
  if ("popover" in this.el) this.shadow_el.append(enlargeButton(this.el, this.model.name ?? "this plot"));
});

// On a phone, or filling the screen, a plot has no neighbours to line its frame up with.
// The density also gives up its colour bar there, for the sake of its width.
const onPhone = matchMedia("(max-width: 700px)"); // as in page.css
wrap(PlotView, "_update_layout", function (update) {
  update();
  if (!onPhone.matches && !this.el.hasAttribute("popover")) return;
  this.layout.aligns = { left: false, right: false, top: false, bottom: false };
  if (onPhone.matches) Object.assign(this.layout.min_border, { left: 0, right: 10 });
});
{
  const { ColorBarView } = Bokeh.require("models/annotations/color_bar");
  const givesWay = (bar) => onPhone.matches && ["density", "several-density"].includes(bar.plot_view.model.name);
  wrap(ColorBarView, "update_layout", function (update) {
    update();
    if (givesWay(this)) this.layout = undefined;
  });
  wrap(ColorBarView, "paint", function (paint, ctx) {
    if (!givesWay(this)) paint(ctx);
  });
}
onPhone.addEventListener("change", redrawPlots);

// BokehJS takes the first pixels of a swipe as a drag, which would add a point, before the page scrolls.
document.addEventListener(
  "pointermove",
  (event) => {
    if (event.pointerType !== "touch") return;
    const plot = event.composedPath().find((el) => el.classList?.contains("plot"));
    if (plot && getComputedStyle(plot).touchAction !== "none") event.stopPropagation();
  },
  { capture: true },
);

