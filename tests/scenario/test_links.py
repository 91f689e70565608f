import base64
import zlib

import numpy as np
import pytest

from app.session.opening import opening_scenario
from bftcore import InputError, Scenario
from bftcore.scenario.links import from_link, to_link
from bftcore.teaching.catalogue import NAMES, lesson

from .test_scenario import FORMATS


def packed(content):
    return base64.urlsafe_b64encode(zlib.compress(content.encode())).decode()


def test_a_link_restores_the_scenario_and_what_to_hide():
    for scenario in [opening_scenario(), *map(lesson, NAMES)]:
        assert from_link(to_link(scenario, ["solver", "mesh"])) == (scenario, {"solver", "mesh"})


def test_links_of_every_format_open_whole():
    scenario, hidden = from_link((FORMATS / "version-1.link").read_text().strip())
    assert scenario == Scenario.load(FORMATS / "version-1.json") and hidden == {"mesh", "tabs"}


def test_too_much_for_a_link_is_refused():
    x = np.random.default_rng(0).uniform(1, 10, 600)
    with pytest.raises(InputError, match="too large for a link"):
        to_link(opening_scenario().edit({"data": {"x": x, "y": x[::-1] + 0.1}}))


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("", "damaged"),
        ("ü%", "damaged"),
        (to_link(opening_scenario())[:-30], "cut short"),
        ("A" * 8000, "longer than the limit"),
        (packed("[" * 10**6), "damaged"),
        (packed('["undo"]\n' + opening_scenario().to_json()), "can hide only"),
        (packed("[]\n" + opening_scenario().to_json().replace(":64", ":999")), "262,144 cells"),
    ],
)
def test_bad_links_are_refused_as_files_are(link, cause):
    with pytest.raises(InputError, match=cause):
        from_link(link)


@pytest.mark.parametrize(
    "path", ["prior.templates.7.weight", "mesh.x.points.a", "data.x.0", "edit"]
)
def test_a_lessons_button_cannot_reach_beyond_the_scenario(path):
    with pytest.raises(InputError):
        opening_scenario().get(path)
    with pytest.raises(InputError):
        opening_scenario().edit({path: 1})
