"""What a phone needs to draw the pad that a participant taps: its axes, and the density."""

import base64
import io
from functools import lru_cache
from typing import Any

import numpy as np
from bokeh.palettes import Viridis256

from bftcore import Axis, Step
from bftcore.lattice.ticks import ticks
from bftcore.reports.heights import shown_density

_PICTURE_PIXELS = 96


@lru_cache(maxsize=32)
def pad_axis(axis: Axis, name: str) -> dict[str, Any]:
    """`values` lie at even steps from edge to edge, so the phone needs no formula for a scale."""
    steps = 1 if axis.is_plain else 256
    values = axis.at_fractions(np.linspace(1e-6, 1 - 1e-6, steps + 1)).tolist()
    if axis.points == 1:
        return {"label": "", "values": values, "ticks": []}
    marked = _even_ticks(*axis.edges) if axis.is_linear else ticks(axis, 5)
    return {"label": axis.label or name, "values": values, "ticks": marked}


def _even_ticks(low: float, high: float) -> list[float]:
    """At most seven multiples of 1, 2 or 5 times a power of ten."""
    least = (high - low) / 7
    decade = 10 ** np.floor(np.log10(least))
    step = next(decade * k for k in (1, 2, 5, 10) if decade * k > least)
    return [float(k * step) for k in np.arange(np.ceil(low / step), np.floor(high / step) + 1)]


def picture_of(step: Step) -> bytes:
    """The density as a PNG of a few kilobytes, in Base64."""
    from PIL import Image

    density = shown_density(step.mesh.y, step.density)[0]
    levels = np.rint(255 * np.clip(density / density.max(), 0, 1)).astype(np.uint8)
    image = Image.fromarray(levels.T[::-1])
    image = image.resize((min(image.width, _PICTURE_PIXELS), min(image.height, _PICTURE_PIXELS)))
    image.putpalette(bytes.fromhex("".join(colour[1:] for colour in Viridis256)))
    image.save(file := io.BytesIO(), "PNG")
    return base64.b64encode(file.getvalue())
