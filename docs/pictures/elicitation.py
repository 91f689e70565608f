"""The steps of docs/first-elicitation.md, under their numbers."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect

from .reader import SMALL_WINDOW, Reader, save

USE = "from prior_scipy import elicited; print(elicited.sf(90))"
SET_UP = {
    "Question": "How long will the bridge be closed?",
    "y name": "Closure",
    "y unit": "days",
    "y to": 365,
}


def state(reader: Reader, name: str, limits: list[int], quartiles: list[int]) -> None:
    expect(reader.field("Lower plausible limit")).to_have_value("")
    reader.type("Name", name)
    labels = ["Lower plausible limit", "Upper plausible limit", "25%", "50%", "75%"]
    for label, value in zip(labels, limits + quartiles, strict=True):
        reader.field(label).fill(str(value))
    reader.page.keyboard.press("Enter")


def follow(reader: Reader) -> None:
    reader.page.set_viewport_size(SMALL_WINDOW)
    # 1 to 3
    reader.press("Elicit")
    reader.press("Start with an empty page")
    reader.tick("A single quantity, with no x")
    for label, text in SET_UP.items():
        reader.type(label, text)
    # 4 to 6
    reader.press("Next: Judgements")
    state(reader, "Engineer (made up)", [5, 200], [20, 30, 50])
    reader.sees("Suppose that Closure (days) is below your median")
    save("elicitation-judgement", reader.picture())
    # 7
    reader.press("Next: Feedback")
    reader.type("Threshold of Closure", 90)
    reader.sees("Closure exceeds 90 days about one time in 15 (6%)")
    save("elicitation-feedback", reader.picture())
    # 8
    reader.type("75%", 60)
    reader.sees("about one time in eight (13%)")
    # 9, 10
    reader.press("Judgements")
    reader.press("Add expert")
    state(reader, "Planner (made up)", [10, 300], [45, 70, 110])
    reader.press("Next: Feedback")
    reader.sees("Closure exceeds 90 days about one time in three (36%)")
    # 11
    reader.press("Next: Combining")
    reader.choose("Several experts", "Linear pool")
    reader.sees("Pool: Closure exceeds 90 days about one time in four")
    save("elicitation-pool", reader.picture())
    hand_over(reader)


def hand_over(reader: Reader) -> None:
    # 12, 13
    reader.press("Report")
    assert b"Planner (made up)" in reader.download("Download the report")
    reader.choose("Language", "scipy")
    expect(reader.field("Code")).to_have_value(re.compile("scipy"))
    save("elicitation-report", reader.picture())
    with reader.page.expect_download() as pending:
        reader.press("Download the code")
    # 14
    with tempfile.TemporaryDirectory() as folder:
        pending.value.save_as(Path(folder, pending.value.suggested_filename))
        printed = subprocess.check_output([sys.executable, "-c", USE], cwd=folder, text=True)
    assert round(float(printed), 2) == 0.24, printed
    # 15
    assert len(reader.saved()["prior"]["templates"]) == 2
