"""Score experts and their pools on seed questions, by Cooke's classical model."""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

from ..elicitation.classical import KINDS, Panel
from ..elicitation.excalibur import read_excalibur
from ..elicitation.seeds import scores
from ..elicitation.words import label
from ..errors import InputError
from ..files import read_file
from ..scenario import Scenario
from .terminal import aligned, printable


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "judgements",
        metavar="JUDGEMENTS",
        help="EXCALIBUR's .dtt file, or a .json scenario with seeds",
    )
    parser.add_argument(
        "realisations",
        metavar="REALISATIONS",
        nargs="?",
        help="the .rls file of true values; by default the one of the same name",
    )
    parser.add_argument("--json", action="store_true", help="print the scores as JSON")
    parser.add_argument("--encoding", metavar="NAME", help="the files' code page, such as cp850")


def run(options: Namespace) -> None:
    result = _result(*_read(options))
    print(json.dumps(result, allow_nan=False) if options.json else _in_words(result))


def _read(options: Namespace) -> tuple[Panel, list[str]]:
    path = Path(options.judgements)
    judgements = read_file(path)
    if path.suffix.lower() != ".json":
        realisations = read_file(options.realisations or _beside(path))
        return read_excalibur(judgements, realisations, options.encoding)
    if options.realisations:
        raise InputError("a scenario holds its own true values, so give no second file")
    scenario = Scenario.from_json(judgements)
    panel = scores(scenario)
    panel.experts = [label(scenario, j) for j in range(len(scenario.prior.templates))]
    return panel, []


def _beside(judgements: Path) -> Path:
    for suffix in (".rls", ".RLS"):
        if (path := judgements.with_suffix(suffix)).is_file():
            return path
    raise InputError(f"no .rls file lies beside {str(judgements)!r}; name the file of true values")


def _result(panel: Panel, notes: list[str]) -> dict[str, Any]:
    pools = {kind: panel.pool(kind) for kind in KINDS}
    return {
        "levels": panel.levels.tolist(),
        "items": [
            {"name": name, "logarithmic": bool(log), "truth": None if np.isnan(truth) else truth}
            for name, log, truth in zip(panel.items, panel.logarithmic, panel.truths, strict=True)
        ],
        "sample_size": panel.sample_size,
        "experts": [
            {
                "name": name,
                "calibration": panel.calibration[index],
                "information": panel.information[index],
                "answered": int(panel.answered[index]),
            }
            for index, name in enumerate(panel.experts)
        ],
        "pools": {
            kind: {
                "calibration": pool.calibration,
                "information": pool.information,
                "cutoff": pool.cutoff,
                "weights": pool.weights.tolist(),
                "quantiles": [None if np.isnan(row[0]) else row.tolist() for row in pool.quantiles],
            }
            for kind, pool in pools.items()
        },
        "notes": notes,
    }


def _in_words(result: dict[str, Any]) -> str:
    pools, items = result["pools"], result["items"]
    experts = [
        ["Expert", "seeds", "calibration", "information", "global weight", "optimised weight"]
    ]
    for index, expert in enumerate(result["experts"]):
        weights = [f"{pools[kind]['weights'][index]:.3f}" for kind in ("global", "optimised")]
        experts.append([expert["name"], str(expert["answered"]), *_scores(expert), *weights])
    pooled = [["Pool", "calibration", "information", "cut-off"]]
    pooled += [[kind, *_scores(pool), f"{pool['cutoff']:.3g}"] for kind, pool in pools.items()]
    targets = [["Target", "pool", *(f"{100 * level:g}%" for level in result["levels"])]]
    for index, item in enumerate(items):
        if item["truth"] is None:
            for kind, pool in pools.items():
                cells = [f"{value:.6g}" for value in pool["quantiles"][index] or []]
                targets.append([item["name"], kind, *(cells or ["-"] * len(result["levels"]))])
    tables = [printable(aligned(rows)) for rows in (experts, pooled, targets) if len(rows) > 1]
    return "\n\n".join([*tables, *result["notes"]])


def _scores(entry: dict[str, Any]) -> list[str]:
    return [f"{entry['calibration']:.3g}", f"{entry['information']:.3f}"]
