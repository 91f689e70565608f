"""All that a class has given, in every lesson and step, as one table."""

import csv
import io

from ..densities.judgements.sketch import Stroke
from ..elicitation.spreadsheet.layout import as_text
from .activities import present, stored_activities
from .member import Access

_HEAD = "lesson,step,participant,name,mark,question,vote,choice,right,x,y,stroke,spread"


def results_of_class(access: Access) -> str:
    by_number = {each.state.number: each for each in (present(access), *stored_activities(access))}
    people = access.rows("SELECT id, name FROM members WHERE room = :room AND role = 'participant'")
    who = {person: (k, name) for k, (person, name) in enumerate(sorted(map(tuple, people)), 1)}
    table = csv.DictWriter(out := io.StringIO(), _HEAD.split(","), lineterminator="\n")
    table.writeheader()
    for mark in access.rows("SELECT * FROM marks WHERE room = :room ORDER BY activity, id"):
        activity = by_number[mark["activity"]]
        state, question = activity.state, activity.question
        shared = {"lesson": state.title, "step": activity.step + 1, "mark": mark["kind"]}
        shared["participant"], shared["name"] = who[mark["member"]]
        if mark["kind"] == "choice" and question:
            choice = int(mark["body"])
            right = "" if question.right is None else int(choice == question.right)
            asked = {"question": question.prompt, "vote": state.vote, "right": right}
            cells = [asked | {"choice": question.choices[choice]}]
        elif mark["kind"] == "stroke":
            stroke = Stroke.model_validate_json(mark["body"])
            line = {"stroke": mark["id"], "spread": stroke.spread}
            cells = [line | {"x": x, "y": y} for x, y in zip(stroke.x, stroke.y, strict=True)]
        else:
            cells = [{"x": mark["x"], "y": mark["y"]}]
        for each in cells:
            named = (shared | each).items()
            table.writerow(
                {k: as_text(cell) if isinstance(cell, str) else cell for k, cell in named}
            )
    return out.getvalue()
