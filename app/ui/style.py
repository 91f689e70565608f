"""Colours and sizes that the plots and the controls share."""

from bokeh.themes import Theme

INK, MUTED, PRIMARY = "#1c2733", "#55616e", "#24507f"
# Okabe and Ito's palette, which colour-blind readers can tell apart.
_TEMPLATE_COLOURS = ("#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#0072B2", "#B8A900")
# After Paul Tol's; they show on white, and as fills on the density.
_CURVE_COLOURS = (
    "#3B7DD8", "#EE6677", "#CCBB44", "#66CCEE", "#AA3377", "#228833",
    "#BBBBBB", "#EE7733", "#332288", "#44AA99", "#882255", "#999933",
)  # fmt: skip
TEST_COLOUR = "#D55E00"
PREDICTIVE_COLOUR = "#A3268F"
FONT = "Helvetica, Arial, sans-serif"
CSS_VARIABLES = f":root {{ --font: {FONT}; --ink: {INK}; --muted: {MUTED}; --primary: {PRIMARY}; }}"


def _text(prefix: str, size: int, colour: str = INK, weight: str = "normal") -> dict[str, str]:
    look = {"font": FONT, "font_size": f"{size}px", "color": colour, "font_style": weight}
    return {f"{prefix}text_{key}": value for key, value in look.items()}


PLOT_THEME = Theme(
    json={
        "attrs": {
            "Plot": {"outline_line_color": "#d5dae0"},
            "Title": _text("", 14, weight="bold") | {"standoff": 4},
            "Grid": {"grid_line_color": "#eceff2"},
            "Axis": _text("axis_label_", 13)
            | _text("major_label_", 12, MUTED)
            | {
                "axis_label_standoff": 2,
                "major_label_standoff": 3,
                "axis_line_color": "#9aa4af",
                "major_tick_line_color": "#9aa4af",
                "minor_tick_line_color": None,
                "major_tick_in": 0,
                "major_tick_out": 4,
            },
            "BaseColorBar": _text("major_label_", 12, MUTED)
            | {"width": 10, "padding": 4, "label_standoff": 4},
            "Legend": _text("label_", 12)
            | {
                "border_line_color": None,
                "background_fill_alpha": 0.7,
                "label_height": 14,
                "glyph_height": 14,
                "glyph_width": 16,
                "label_standoff": 3,
                "spacing": 8,
                "padding": 2,
            },
        }
    }
)


def template_colour(index: int) -> str:
    return _TEMPLATE_COLOURS[index % len(_TEMPLATE_COLOURS)]


def curve_colour(index: int) -> str:
    """Of a cluster or a class."""
    return _CURVE_COLOURS[index % len(_CURVE_COLOURS)]
