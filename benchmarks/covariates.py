"""Several x beside LightGBM and NGBoost: on a folder of tables, made-up ones, or growing rows."""

import time
import tracemalloc
from argparse import ArgumentParser
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from bftcore import ConditionalDensity
from bftcore.arrays import Array

from .made_up_tables import TRUTHS, draw
from .prediction import recorded
from .report import verdict
from .table_peers import PEERS, as_matrix

# x, y and which rows are held out.
Split = tuple[pd.DataFrame, Array, np.ndarray]
# A peer's loss at one point is capped here, so that one point of density 0 does not decide.
_PEERS_WORST_LOSS = 30.0


def files_in(folder: Path) -> Iterator[tuple[str, list[Split]]]:
    """Each file has the covariates, `y` and `fold`."""
    for path in sorted(set(folder.glob("*.csv")) - {folder / "peers.csv"}):
        table = pd.read_csv(path)
        y, folds = table.pop("y").to_numpy(), table.pop("fold").to_numpy()
        yield path.stem, [(table, y, folds == fold) for fold in np.unique(folds)]


def made_up() -> Iterator[tuple[str, list[Split]]]:
    """The seeds differ from those on which the defaults were chosen."""
    for name in TRUTHS:
        for count, seeds in ((60, (500, 501, 502)), (600, (500,))):
            held = np.arange(count + 2000) >= count
            yield f"{name}, {count}", [(*draw(name, len(held), seed)[:2], held) for seed in seeds]


def measured(split: Split, peers: list[str]) -> dict[str, float]:
    """Losses, the coverage of our 90% intervals, and the processor seconds of each fit."""
    x, y, held = split
    began = time.process_time()
    model = ConditionalDensity().fit(x[~held], y[~held])
    found = {"bftcore s": time.process_time() - began, "bftcore": -model.score(x[held], y[held])}
    if model.ensemble_.outcome.repeats.masses:
        raise SystemExit("a point mass's probability does not compare with a peer's density")
    low, high = model.quantile(x[held], [[0.05, 0.95]]).T
    found["Covered"] = float(np.mean((low <= y[held]) & (y[held] <= high)))
    matrix = as_matrix(x)
    for name in peers:
        if "ln y" not in name or y.min() > 0:
            began = time.process_time()
            log_density = PEERS[name](matrix[~held], y[~held])
            found[f"{name} s"] = time.process_time() - began
            found[name] = np.minimum(-log_density(matrix[held], y[held]), _PEERS_WORST_LOSS).mean()
    return found


def compare(folder: Path | None, peers: list[str]) -> bool:
    known, rows = recorded(folder), []
    columns = ["bftcore", *peers, *["Best recorded"] * bool(known), "Lead", "Covered"]
    columns += ["bftcore s", "NGBoost s"] if "NGBoost" in peers else ["bftcore s"]
    print("| Data | " + " | ".join(columns) + " |\n" + "|---" * (len(columns) + 1) + "|")
    for name, splits in files_in(folder) if folder else made_up():
        row = pd.DataFrame([measured(split, peers) for split in splits]).mean().reindex(columns)
        row["Best recorded"] = known.get(name, np.nan)
        row["Lead"] = row[[*peers, "Best recorded"]].min() - row["bftcore"]
        cells = [
            "" if np.isnan(row[c]) else f"{row[c]:.{1 if c[-2:] == ' s' else 3}f}" for c in columns
        ]
        print(f"| {name} | " + " | ".join(cells) + " |", flush=True)
        rows.append(row)
    table = pd.DataFrame(rows)
    lead, covered = table["Lead"], table["Covered"]
    met = [
        verdict(f"mean lead {lead.mean():.3f} (at least 0.13)", lead.mean() >= 0.13),
        verdict(f"least lead {lead.min():.3f} (at least −0.02)", lead.min() >= -0.02),
        verdict(
            f"90% intervals cover {covered.min():.1%} to {covered.max():.1%} (87% to 93%)",
            covered.between(0.87, 0.93).all(),
        ),
    ]
    if "NGBoost" in peers:
        ratio = (table["bftcore s"] / table["NGBoost s"]).max()
        met.append(verdict(f"a fit takes up to {ratio:.2f} of NGBoost's time (1)", ratio <= 1))
    return all(met)


def growth() -> bool:
    costs = []
    for count in (10_000, 100_000):
        x, y, _ = draw("curved, 15 useless columns", count, 500)
        x = x.iloc[:, :8]
        began = time.process_time()
        ConditionalDensity().fit(x, y)
        seconds = time.process_time() - began
        tracemalloc.start()
        ConditionalDensity().fit(x, y)
        costs.append((seconds, tracemalloc.get_traced_memory()[1] / 1e6))
        tracemalloc.stop()
        print(
            f"{count:,} rows of 8 columns: {seconds:.1f} s, at most {costs[-1][1]:.0f} MB of arrays"
        )
    time_, memory = np.divide(costs[1], costs[0])
    claim = f"10 times the rows take {time_:.1f} times the time and {memory:.1f} times the memory"
    return verdict(claim, max(time_, memory) <= 10)


def main() -> bool:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=list(PEERS))
    parser.add_argument("--growth", action="store_true", help="from 10,000 to 100,000 rows")
    options = parser.parse_args()
    return growth() if options.growth else compare(options.folder, options.peers)


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())
