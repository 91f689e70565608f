import html

import pytest

from app.export.lesson import lesson_page
from bftcore import InputError
from bftcore.teaching import navigation

from .lessons import MARKUP, content_of, small_lesson


def test_each_scene_is_solved_once_and_texts_stay_texts():
    scenario = small_lesson()
    page = lesson_page(scenario)
    content = content_of(page)
    assert "<img src=x" not in page and "For the teacher" not in page
    square = "<math><msup><mi>x</mi><mn>2</mn></msup></math>"
    assert content["text"] == html.escape(MARKUP).replace("$x^2$", square)
    assert [(step["asked"], step["scene"]) for step in content["steps"]] == [(0, 0), (0, 1)]
    assert [variant["scene"] for variant in content["variants"]] == [1, 2]
    for recording, strength in zip(content["recordings"], (0.5, 5, 0.1), strict=True):
        roots = recording["document"]["roots"]
        assert [root["attributes"]["name"] for root in roots] == ["density", "slice"]
        solved = scenario.edit({"prior.strength": strength}).solve()
        assert recording["frames"][-1]["step"] == solved.index


@pytest.mark.slow
def test_steps_are_left_out_to_keep_the_size():
    changes = {"lesson": None, "solver.method": "gradient", "solver.max_steps": 30}
    scenario = small_lesson(points=40).edit(changes)

    def steps(page):
        return [frame["step"] for frame in content_of(page)["recordings"][0]["frames"]]

    whole = lesson_page(scenario)
    assert steps(whole) == [*range(13), 16, 20, 26, 30]
    most = len(whole.encode()) - 1
    thinned = lesson_page(scenario, most_bytes=most)
    assert len(thinned.encode()) <= most and steps(thinned) == steps(whole)[::2]
    with pytest.raises(InputError, match="too large for one file"):
        lesson_page(scenario, most_bytes=1_000_000)


def test_a_lesson_that_has_been_played_is_exported_from_its_start():
    played = navigation.with_variant(navigation.at_end(small_lesson(points=6)), 1)
    played_scores = content_of(lesson_page(played))["scores"]
    assert played_scores == content_of(lesson_page(small_lesson(points=6)))["scores"]


def test_a_variant_that_cannot_be_used_is_named():
    broken = small_lesson().edit({"lesson.variants.1.changes": {"prior.strength": -1}})
    with pytest.raises(InputError, match="variant 'Loose'"):
        lesson_page(broken)
