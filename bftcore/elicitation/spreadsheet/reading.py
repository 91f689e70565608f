"""From the table to a scenario's judgements."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from ...errors import InputError
from ...scenario import Scenario, Template
from ...scenario.elicitation import Elicitation, Seed
from ...scenario.limits import parse_json
from ...scenario.templates import Statement
from .. import words
from ..rounds import ended_rounds, history, next_round, revise, set_consensus
from ..seeds import answer_seed
from ..setup import USUAL_WORTH, add_expert
from ..zoom import bounds_of, zoomed
from .layout import CONSENSUS, LIMITS, STEPS, X_RANGE, Row, level_name, rows_of

_ABOUT_SEEDS = {"truth", "question", "unit", "scale"}
_SCALES = {"linear": False, "uni": False, "log": True, "logarithmic": True}


def read_judgements(
    scenario: Scenario, content: bytes | str, decimal: str | None = None
) -> Scenario:
    """The scenario with the experts, rounds and seeds of a table added.

    An expert who is here already is revised. `judgements_csv` writes such a table.

    Args:
        scenario: the elicitation.
        content: the bytes of a CSV file or a workbook, or the table as text. It is never a path.
        decimal: "." or ",", if the table leaves its decimal mark in doubt.

    >>> from bftcore import elicitation as el
    >>> table = '''expert,25%,50%,75%
    ... A,30,40,50'''
    >>> asked = el.read_judgements(el.begin(y=("cost", 0, 100)), table)
    >>> asked.prior.templates[0].statements[0].values.tolist()
    [30.0, 40.0, 50.0]
    """
    rows = _with_seed_names(scenario, rows_of(content, scenario, decimal))
    scenario = _with_seeds(scenario if scenario.mesh.y.bounds else zoomed(scenario), rows)
    answers, present = _with_owners(rows), len(ended_rounds(scenario)) + 1
    rounds = _grouped(answers, lambda row: row.cells.get("round", present))
    for number, own in sorted(rounds.items()):
        with _naming(own[:1]):
            present = len(ended_rounds(scenario)) + 1
            if number not in range(1, present + 2):
                raise InputError(f"the round must be from 1 to {present + 1}, not {number:g}")
            if number > present:
                scenario = next_round(scenario)
        for group in _grouped(own, lambda row: _plain(row.cells["expert"])).values():
            if all(row.cells.keys() <= {"expert", "round"} for row in group):
                continue
            if number < present:
                _check_known(scenario, group, int(number))
            else:
                scenario = _with_answer(scenario, group)
    return scenario


@contextmanager
def _naming(rows: Sequence[Row]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        lines = ", ".join(str(row.line) for row in rows[:8]) + (", …" if rows[8:] else "")
        path, _, cause = str(error).partition(": ")
        is_nested = path.startswith(("prior.", "statements", "quantiles", "steps")) and cause
        raise InputError(
            f"{'rows' if rows[1:] else 'row'} {lines}: {cause if is_nested else error}"
        ) from None


def _plain(name: str) -> str:
    return " ".join(name.casefold().split())


def _grouped(rows: Sequence[Row], key: Callable[[Row], Any]) -> dict[Any, list[Row]]:
    groups: dict[Any, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def _once(rows: Sequence[Row], column: str, usual: Any = None) -> Any:
    """A value that may stand in one of the rows, or be repeated in several."""
    filled = [row for row in rows if column in row.cells]
    for row in filled:
        if row.cells[column] != filled[0].cells[column]:
            raise InputError(
                f"row {row.line}: {column!r} differs from that in row {filled[0].line}, but one "
                "value holds for all these rows"
            )
    return filled[0].cells[column] if filled else usual


def _pair(rows: Sequence[Row], columns: tuple[str, str]) -> tuple[float, float] | None:
    low, high = (_once(rows, column) for column in columns)
    if (low is None) != (high is None):
        raise InputError(f"row {rows[0].line}: give both {columns[0]!r} and {columns[1]!r}")
    return None if low is None else (low, high)


def _with_owners(rows: list[Row]) -> list[Row]:
    """The rows that hold answers. One without a name continues the one above it."""
    owned: list[Row] = []
    for row in rows:
        if "seed" not in row.cells and (stray := _ABOUT_SEEDS & row.cells.keys()):
            raise InputError(f"row {row.line}: it has a {min(stray)}, but names no seed")
        if "\ufffd" in row.cells.get("expert", "") + row.cells.get("seed", ""):
            raise InputError(f"row {row.line}: a character of the name is unreadable; retype it")
        if "expert" in row.cells:
            owned.append(row)
        elif row.cells.keys() - _ABOUT_SEEDS - {"seed", "round"}:
            if not owned:
                raise InputError(f"row {row.line}: the expert's name is missing")
            above = {k: v for k, v in owned[-1].cells.items() if k in ("expert", "round")}
            owned.append(Row(row.line, above | row.cells))
    return owned


def _with_seed_names(scenario: Scenario, rows: list[Row]) -> list[Row]:
    """Each seed is spelt as it first was, so that another case does not make another seed."""
    known = [seed.name for seed in (scenario.elicitation or Elicitation()).seeds]
    spellings = {_plain(name): name for name in known}
    for row in rows:
        if (name := row.cells.get("seed")) and name not in known:
            row.cells["seed"] = spellings.setdefault(_plain(name), name)
    return rows


def _with_seeds(scenario: Scenario, rows: list[Row]) -> Scenario:
    rows = [row for row in rows if "seed" in row.cells]
    for name, own in _grouped(rows, lambda row: row.cells["seed"]).items():
        seeds = {seed.name: seed for seed in (scenario.elicitation or Elicitation()).seeds}
        keys = {key: value for key in _ABOUT_SEEDS if (value := _once(own, key)) is not None}
        with _naming(own[:1]):
            if scale := keys.pop("scale", "").casefold():
                if scale not in _SCALES:
                    raise InputError(f"the scale must be linear or log, not {scale[:40]!r}")
                keys["logarithmic"] = _SCALES[scale]
            seeds[name] = seeds.get(name, Seed(name=name)).edit(keys)
            scenario = scenario.edit({"elicitation.seeds": list(seeds.values())})
    answered = [row for row in rows if row.quantiles]
    if answered and not any(each.seeds for each in scenario.prior.templates):
        fullest = max(answered, key=lambda row: len(row.quantiles))
        with _naming([fullest]):
            scenario = scenario.edit({"elicitation.seed_levels": tuple(fullest.quantiles)})
    return scenario


def _place(scenario: Scenario, name: str) -> int | None:
    """The index of the expert with this name, which may be their own or their letter."""
    experts, templates = scenario.prior.experts, scenario.prior.templates
    names = {_plain(templates[j].name): j for j in experts}
    return (names | {_plain(words.label(scenario, j)): j for j in experts}).get(_plain(name))


def _keys(scenario: Scenario, rows: list[Row]) -> dict[str, Any]:
    """The keys of the template that these rows set. They are of one expert in one round."""
    stated = [
        row
        for row in rows
        if "seed" not in row.cells and (row.quantiles or row.cells.keys() & {*STEPS, "shape"})
    ]
    groups = sorted(_grouped(stated, lambda row: row.cells.get("statement", 1)).items())
    reasons = dict.fromkeys(row.cells["reasoning"] for row in rows if "reasoning" in row.cells)
    keys = {
        "statements": tuple(_statement(scenario, own) for _, own in groups),
        "limits": _pair([row for row in rows if "seed" not in row.cells], LIMITS),
        "note": "\n".join(reasons),
        "join": _once(rows, "join", "or" if stated else "").casefold(),
    }
    if not stated:
        keys = {key: value for key, value in keys.items() if value}
    for key, column in (("worth", "confidence"), ("weight", "weight")):
        if (value := _once(rows, column)) is not None:
            keys[key] = value
    with _naming(stated or rows):
        if not 0.1 <= keys.get("worth", USUAL_WORTH) <= 1e6:
            raise InputError("the confidence must be from 0.1 to 1,000,000 observations")
        Template(**{"statements": (), **keys})
    return keys


def _statement(scenario: Scenario, rows: list[Row]) -> Statement:
    keys = {"weight": _once(rows, "statement weight", 1.0), "x_range": _pair(rows, X_RANGE)}
    for row in rows:
        with _naming([row]):
            if _kind(row) != _kind(rows[0]):
                raise InputError(
                    f"it fills other columns than row {rows[0].line}; fill the same ones at each "
                    "x, or number the statements in a column 'statement'"
                )
            values, (low, high) = Statement(**_shape(scenario, [row])).values, bounds_of(scenario)
            if scenario.mesh.y.bounds and (far := values[(values < low) | (values > high)]).size:
                raise InputError(f"{far[0]:g} lies outside the bounds, {low:g} to {high:g}")
    with _naming(rows):
        return Statement(**_shape(scenario, rows) | keys)


def _kind(row: Row) -> set[str | float]:
    return {*row.quantiles} | (row.cells.keys() & {*STEPS, "shape"})


def _shape(scenario: Scenario, rows: list[Row]) -> dict[str, Any]:
    kind = _kind(rows[0])
    if kind == {"shape"} and len(rows) == 1:
        try:
            shape = parse_json(rows[0].cells["shape"])
        except (ValueError, RecursionError):
            shape = None
        if not isinstance(shape, dict):
            raise InputError("the shape is not as it was exported")
        return shape
    if words.has_x(scenario) and not all("x" in row.cells for row in rows):
        raise InputError(f"the value of {words.quantity(scenario, 'x')} is missing")
    if not words.has_x(scenario) and (rows[1:] or "x" in rows[0].cells):
        raise InputError("this is a single quantity, so a statement is one row with no x")
    x = [row.cells.get("x", 0.0) for row in rows]
    if kind == set(STEPS):
        steps = {name: [row.cells[name] for row in rows] for name in STEPS}
        # A workbook stores 80% as 0.8.
        steps["sure"] = [100 * each if each <= 1 else each for each in steps["sure"]]
        return {"steps": {"x": x, **steps}}
    if kind != set(rows[0].quantiles):
        raise InputError(f"give either quantiles, or all of {', '.join(STEPS)}, or one shape")
    values = [list(row.quantiles.values()) for row in rows]
    return {"quantiles": {"levels": list(rows[0].quantiles), "x": x, "y": values}}


def _with_answer(scenario: Scenario, rows: list[Row]) -> Scenario:
    name, keys = rows[0].cells["expert"], _keys(scenario, rows)
    place = _place(scenario, name)
    with _naming([row for row in rows if "seed" not in row.cells] or rows):
        if place is not None:
            scenario = revise(scenario, place, **keys)
        elif _plain(name) == _plain(CONSENSUS):
            scenario = _with_consensus(scenario, keys)
        else:
            scenario, place = add_expert(scenario, name, **keys), len(scenario.prior.templates)
    answers = [row for row in rows if "seed" in row.cells and _kind(row)]
    for seed, own in _grouped(answers, lambda row: row.cells["seed"]).items():
        levels = (scenario.elicitation or Elicitation()).seed_levels
        with _naming(own):
            if place is None or own[1:]:
                raise InputError("a seed takes one answer from each expert, and no consensus")
            if _kind(own[0]) != set(levels):
                raise InputError(f"a seed's answer fills {', '.join(map(level_name, levels))}")
            scenario = answer_seed(scenario, place, seed, list(own[0].quantiles.values()))
    return scenario


def _with_consensus(scenario: Scenario, keys: dict[str, Any]) -> Scenario:
    old = scenario.prior.consensus
    replaces = old and old.statements and old.statements != keys.get("statements", old.statements)
    if replaces and not any(each.consensus == old for each in ended_rounds(scenario)):
        scenario = next_round(scenario)
    kept = {key: getattr(old, key) for key in ("statements", "worth", "limits", "note") if old}
    return set_consensus(scenario, use=False, **kept | keys)


def _check_known(scenario: Scenario, rows: list[Row], number: int) -> None:
    """The record of a round that has ended does not change."""
    name, keys = rows[0].cells["expert"], _keys(scenario, rows)
    if (place := _place(scenario, name)) is not None:
        known = list(history(scenario, place).values())
    else:
        agreed = [*(each.consensus for each in ended_rounds(scenario)), scenario.prior.consensus]
        known = [each for each in agreed if each and _plain(name) == _plain(CONSENSUS)]
    seeds = {(answer.seed, answer.values) for each in known for answer in each.seeds}
    new = [
        row
        for row in rows
        if row.quantiles
        and "seed" in row.cells
        and (row.cells["seed"], tuple(row.quantiles.values())) not in seeds
    ]
    recorded = (each.edit({"note": each.note.strip()}) for each in known)
    if new or not any(_matches(each, keys) for each in recorded):
        raise InputError(
            f"row {(new or rows)[0].line}: round {number} has ended, and this is not what it "
            f"recorded; give a revision the round {len(ended_rounds(scenario)) + 1}"
        )


def _matches(answer: Template, keys: dict[str, Any]) -> bool:
    return all(getattr(answer, key) == value for key, value in keys.items())
