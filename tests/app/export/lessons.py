"""A small lesson with everything in it, and texts that must stay texts."""

import base64
import gzip
import json
import re

from bftcore import Scenario

MARKUP = "</script><img src=x onerror=document.title=1> $title $x^2$ & <!--"
# As a page shows it: only the formula differs.
SHOWN = re.compile(r"</script><img src=x onerror=document.title=1> \$title x\s*2 & <!--")


def small_lesson(points=12):
    axis = {"start": 0, "stop": 10, "points": points}
    question = {"prompt": MARKUP, "choices": ["Flatter", MARKUP], "right": 0, "explanation": MARKUP}
    return Scenario(
        title=MARKUP,
        mesh={"x": axis | {"label": "$a$ <b>"}, "y": axis},
        data={"x": [2, 3, 8], "y": [2, 3, 7]},
        prior={"strength": 0.5},
        lesson={
            "text": MARKUP,
            "task": MARKUP,
            "notes": "For the teacher",
            "view": {"plots": ["density", "slice"], "slice": 2},
            "steps": [
                {"text": "First.", "notes": "For the teacher", "changes": {"prior.strength": 0.5}},
                {"changes": {"prior.strength": 5}, "question": question},
            ],
            "variants": [
                {"label": "Stiff", "changes": {"prior.strength": 5}},
                {"label": "Loose", "changes": {"prior.strength": 0.1}},
            ],
        },
    )


def content_of(page):
    content = json.loads(re.search(r'id="content">(.*?)</script>', page)[1])
    unpacked = [json.loads(gzip.decompress(base64.b64decode(r))) for r in content["recordings"]]
    return content | {"recordings": unpacked}
