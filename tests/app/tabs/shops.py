"""A made-up table whose sales are 3 × size, plus a shift for each kind, plus noise."""

import numpy as np

KIND = "$$<b>kind</b>$$"
SHIFTS = {"=city": 8.0, "<i>town</i>": 0.0, "village": -6.0}


def shops(rows=200):
    random = np.random.default_rng(0)
    size, kinds = random.uniform(1, 10, rows), random.choice(list(SHIFTS), rows)
    sales = 3 * size + [SHIFTS[kind] for kind in kinds] + random.normal(size=rows)
    opened = np.datetime64("2023-01-01") + random.integers(0, 500, rows).astype("timedelta64[D]")
    noise = [f"{random.normal():.3f}" if row % 10 else "" for row in range(rows)]
    columns = size.round(3), sales.round(3), kinds, opened, noise
    lines = [",".join(map(str, cells)) for cells in zip(*columns, strict=True)]
    return "\n".join([f"size,sales,{KIND},opened,noise", *lines]).encode()
