// Adjustments to BokehJS, whose minor version is pinned.

// It takes a pointer that rests for 0.3 s as a press, and reports nothing of the drag after it.
Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 1e9;

// It asks the style sheets for every colour and font of every stroke. Ours are all on the models.
Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => "";
Object.defineProperty(Bokeh.require("models/plots/plot_canvas").PlotView.prototype, "base_font_size", {
  value: 13,
});

// It lays out all plots again whenever an axis's labels change width. Narrower ones still fit.
Bokeh.require("core/layout/side_panel").SideLayout.prototype.has_size_changed = function () {
  const { width, height } = this._content_size();
  return this.panel.is_horizontal ? height > this.bbox.height : width > this.bbox.width;
};

// It builds a legend's elements afresh whenever the data behind one of its entries change.
{
  const legend = Bokeh.require("models/annotations/legend").LegendView.prototype;
  const build = legend._render_items;
  legend._render_items = function () {
    if (this._should_rerender_items) build.call(this);
  };
}
