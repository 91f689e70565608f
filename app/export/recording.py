"""A solve as the plots show it: their first state, and what each later step changes."""

import base64
import gzip
import json
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from bokeh.core.serialization import Serializer
from bokeh.document import Document

from bftcore import InputError, Scenario, Step

from ..compute.inline import InlineWorker
from ..compute.jobs import Job
from ..ui import style
from .plots import LivePlots, race, sweep

# The steps to record: each of the first twelve, where most happens, and then ever fewer.
_RECORDED = frozenset(range(12)) | {round(12 * 1.3**k) for k in range(50)}
# Eleven bits of a number's mantissa are more than 256 colours can show.
_KEPT_BITS = np.uint32(0xFFFFF000)
_TABS = {"tune": sweep, "compare": race}


@dataclass(frozen=True)
class RecordedStep:
    """`changes` has the new value of each "model attribute", as Bokeh serialises it."""

    step: int
    status: str
    changes: dict[str, Any]


def recording_of(scenario: Scenario, most_bytes: int, job: Job, worker: InlineWorker) -> str:
    """JSON, compressed, in base 64. Steps are left out until it is small enough."""
    document, frames = _record(scenario, job, worker)
    while True:
        job.checkpoint()
        content = json.dumps({"document": document, "frames": [vars(each) for each in frames]})
        packed = base64.b64encode(gzip.compress(content.encode(), 6, mtime=0)).decode()
        if len(packed) <= most_bytes:
            return packed
        if len(frames) <= 2:
            raise InputError(
                "the plots are too large for one file; use a coarser mesh, or fewer plots, "
                "steps or variants"
            )
        frames = _every_other(frames)


def _record(
    scenario: Scenario, job: Job, worker: InlineWorker
) -> tuple[dict[str, Any], list[RecordedStep]]:
    live = LivePlots(scenario, worker)
    steps = live.solve(job, _RECORDED.__contains__)
    step = next(steps)
    plots = live.shown
    if make := _TABS.get(scenario.view.tab):
        plots = [*make(scenario, Job(_give_way=job.checkpoint)).values(), *plots]
    document = Document(theme=style.PLOT_THEME)
    for plot in plots:
        # A finger on a plot scrolls the page, as there is nothing to drag here.
        plot.update(stylesheets=[], styles={}, sizing_mode="stretch_both")
        document.add_root(plot)
    first, known = dict(document.to_json(deferred=False)), set(document.models)
    first.pop("defs", None)  # Panel's components, which no plot uses

    changed: dict[tuple[Any, str], None] = {}
    document.on_change(lambda event: changed.setdefault((event.model, event.attr)))
    frames = [RecordedStep(step.index, _status(step), {})]
    for step in steps:
        changes = {
            f"{model.id} {name}": Serializer(references=known, deferred=False).encode(
                _value(model, name)
            )
            for model, name in changed
            if model in known and name != "stylesheets"
        }
        frames.append(RecordedStep(step.index, _status(step), changes))
        changed.clear()
    return first, frames


def _status(step: Step) -> str:
    stage = step.stage
    return f"{stage.activity} {stage.number} of {stage.count}" if stage else str(step.status)


def _value(model: Any, name: str) -> Any:
    value = model.lookup(name).get_value(model)
    if name == "data" and "image" in value:
        return dict(value) | {"image": [_rounded(each) for each in value["image"]]}
    return value


def _rounded(image: np.ndarray) -> np.ndarray:
    """Drop the bits that no colour can show, so that the image compresses to about half."""
    if image.dtype != np.float32:
        return image
    return (image.view(np.uint32) & _KEPT_BITS).view(np.float32)


def _every_other(frames: list[RecordedStep]) -> list[RecordedStep]:
    """The first and the last stay. A frame takes on the changes of one left out before it."""
    kept, thinned = [*range(0, len(frames) - 1, 2), len(frames) - 1], frames[:1]
    for before, now in pairwise(kept):
        changes = frames[before + 1].changes | frames[now].changes
        thinned.append(RecordedStep(frames[now].step, frames[now].status, changes))
    return thinned
