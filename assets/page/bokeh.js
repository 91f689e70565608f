// Every use of a private part of BokehJS. docs/benchmarks.md says what each buys.

// It takes a pointer that rests for 0.3 s as a press, and reports nothing of the drag after it.
Bokeh.require("core/ui_gestures").UIGestures.press_threshold = 1e9;

// It asks the style sheets for every colour and font of every stroke. Ours are all on the models.
Bokeh.require("core/visuals/visual").VisualProperties.prototype._get_css_value = () => "";

// It builds a legend's elements afresh whenever the data behind one of its entries change.
{
  const legend = Bokeh.require("models/annotations/legend").LegendView.prototype;
  const build = legend._render_items;
  legend._render_items = function () {
    if (this._should_rerender_items) build.call(this);
  };
}
