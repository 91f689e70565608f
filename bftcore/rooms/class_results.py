"""All that a class has given, in every lesson and step, as one table."""

import csv
import io
from dataclasses import dataclass
from sqlite3 import Row
from typing import Any, Self

from ..densities.judgements.sketch import Stroke
from ..elicitation.spreadsheet.layout import as_text
from .activities import Activity, present, stored_activities
from .member import Access

_HEAD = "lesson,step,participant,name,mark,question,vote,choice,right,x,y,stroke,spread"


@dataclass(frozen=True)
class ClassResults:
    """A row for each answer, each point, and each point along a stroke."""

    rows: list[dict[str, Any]]

    @classmethod
    def of(cls, access: Access) -> Self:
        asked = {each.state.number: each for each in (present(access), *stored_activities(access))}
        query = "SELECT * FROM members WHERE room = :room AND role = 'participant' ORDER BY id"
        people = enumerate(access.rows(query), 1)
        who = {each["id"]: {"participant": k, "name": each["name"]} for k, each in people}
        rows = []
        for mark in access.rows("SELECT * FROM marks WHERE room = :room ORDER BY activity, id"):
            at = asked[mark["activity"]]
            place = {"lesson": at.state.title, "step": at.step + 1, "mark": mark["kind"]}
            rows += [place | who[mark["member"]] | each for each in _cells(mark, at)]
        return cls(rows)

    def to_csv(self) -> str:
        table = csv.DictWriter(out := io.StringIO(), _HEAD.split(","), lineterminator="\n")
        table.writeheader()
        for row in self.rows:
            table.writerow({k: as_text(v) if isinstance(v, str) else v for k, v in row.items()})
        return out.getvalue()


def _cells(mark: Row, activity: Activity) -> list[dict[str, Any]]:
    if mark["kind"] == "choice" and (question := activity.question):
        choice = int(mark["body"])
        right = "" if question.right is None else int(choice == question.right)
        vote = {"question": question.prompt, "vote": activity.state.vote}
        return [vote | {"choice": question.choices[choice], "right": right}]
    if mark["kind"] == "stroke":
        stroke = Stroke.model_validate_json(mark["body"])
        line = {"stroke": mark["id"], "spread": stroke.spread}
        return [line | {"x": x, "y": y} for x, y in zip(stroke.x, stroke.y, strict=True)]
    return [{"x": mark["x"], "y": mark["y"]}]
