"""The yardstick for latency: six Bokeh plots that redraw under the pointer, and solve nothing."""

import numpy as np
from bokeh.events import DoubleTap, Pan, Tap
from bokeh.io import curdoc
from bokeh.layouts import column, row
from bokeh.models import ColorBar, ColumnDataSource, LinearColorMapper
from bokeh.plotting import figure

rng = np.random.default_rng()
images = {name: ColumnDataSource(name=f"{name}-image") for name in ("density", "log-density")}
curves = {name: ColumnDataSource() for name in ("slice", "energy", "errors", "mixture")}
points = ColumnDataSource({"x": rng.uniform(1, 10, 80), "y": rng.uniform(1, 15, 80)}, name="points")


def redraw() -> None:
    for source in images.values():
        source.data = {"image": [rng.random((64, 64), dtype=np.float32)]}
    for name, source in curves.items():
        count = 64 if name == "slice" else 6
        source.data = {"x": np.linspace(1, 10, count), "y": rng.uniform(1, 15, count)}


def clicked(event: Tap) -> None:
    points.data = {key: np.append(points.data[key], getattr(event, key)) for key in "xy"}
    redraw()


redraw()
plots = {
    name: figure(
        name=name, title=name, tools="", toolbar_location=None, sizing_mode="stretch_both",
        x_range=(1, 10), y_range=(1, 15), x_axis_label="x", y_axis_label="y",
    )
    for name in (*images, *curves)
}  # fmt: skip
for name, source in images.items():
    colours = LinearColorMapper(palette="Viridis256", low=0, high=1)
    plots[name].image("image", x=1, y=1, dw=9, dh=14, source=source, color_mapper=colours)
    plots[name].add_layout(ColorBar(color_mapper=colours), "right")
for name, source in curves.items():
    plots[name].line("x", "y", source=source)
plots["density"].scatter("x", "y", source=points)
for kind in (Tap, DoubleTap):
    plots["density"].on_event(kind, clicked)
plots["density"].on_event(Pan, lambda _: redraw())
every = list(plots.values())
lines = (row(*line, sizing_mode="stretch_both") for line in (every[:3], every[3:]))
curdoc().add_root(column(*lines, width=1056, height=640))
