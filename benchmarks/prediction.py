"""Held-out log-loss beside the peers, on a folder of x,y,fold files or on made-up data."""

import csv
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from bftcore.arrays import Array

from . import synthetic
from .peers import PEERS, Peer, ours
from .report import verdict

Split = tuple[Array, Array, Array, Array]
# A peer's loss at one point is capped here, so that one point of density 0 does not decide.
_PEERS_WORST_LOSS = 30.0


def files_in(folder: Path) -> Iterator[tuple[str, list[Split]]]:
    for path in sorted(folder.glob("*.csv")):
        if path.name != "peers.csv":
            table = np.genfromtxt(path, delimiter=",", names=True)
            x, y, folds = table["x"], table["y"], table["fold"]
            yield (
                path.stem,
                [(x[~k], y[~k], x[k], y[k]) for k in folds == np.unique(folds)[:, None]],
            )


def made_up() -> Iterator[tuple[str, list[Split]]]:
    """The seeds differ from those on which the defaults were chosen."""
    for name in synthetic.MAKERS:
        for count in (80, 300):
            yield (
                f"{name}, {count}",
                [
                    (*synthetic.draw(name, count, seed), *synthetic.draw(name, 1000, seed + 1000))
                    for seed in (500, 501, 502)
                ],
            )


def loss(peer: Peer, splits: list[Split], worst: float = np.inf) -> float:
    logs = np.concatenate([peer(x, y)(a, b) for x, y, a, b in splits])
    return float(np.minimum(-logs, worst).mean())


def recorded(folder: Path | None) -> dict[str, float]:
    """The best score of each set in peers.csv, which has the columns dataset, peer and nll."""
    best: dict[str, float] = {}
    if folder and (folder / "peers.csv").exists():
        for row in csv.DictReader((folder / "peers.csv").read_text().splitlines()):
            if row["peer"] != "prototype":
                best[row["dataset"]] = min(best.get(row["dataset"], np.inf), float(row["nll"]))
    return best


def main() -> bool:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    options = parser.parse_args()
    known = recorded(options.folder)
    if not (known or options.peers):
        parser.error("there is no peer to compare with")
    columns = ["Data", "bftcore", *options.peers, *["Lead"] * bool(options.peers)]
    columns += ["Best recorded", "Lead"] * bool(known)
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    leads: dict[str, list[float]] = {}
    for name, splits in files_in(options.folder) if options.folder else made_up():
        cells = [name, f"{(own := loss(ours, splits)):.3f}"]
        rivals = {
            "peers run here": [loss(PEERS[p], splits, _PEERS_WORST_LOSS) for p in options.peers],
            "recorded peers": [known[name]] if name in known else [],
        }
        for kind, losses in rivals.items():
            if losses:
                leads.setdefault(kind, []).append(min(losses) - own)
                cells += [*(f"{value:.3f}" for value in losses), f"{leads[kind][-1]:+.3f}"]
        print("| " + " | ".join(cells) + " |", flush=True)
    if not leads:
        parser.error("the folder has no data sets")
    met = [
        verdict(
            f"over the best of the {kind}: mean lead {np.mean(lead):.4f} (at least 0.03), "
            f"least {min(lead):.4f} (at least −0.03)",
            bool(np.mean(lead) >= 0.03 and min(lead) >= -0.03),
        )
        for kind, lead in leads.items()
    ]
    return all(met)


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())
