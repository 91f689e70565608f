"""The automatic fit's time, against statsmodels and against the number of points."""

from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from bftcore import ConditionalDensity

from .peers import PEERS, ours
from .report import seconds, verdict
from .synthetic import draw

NAMES = "line", "fork", "heavy tails", "log-normal"


def _quantiles_over_fit(name: str) -> float:
    x, y = draw(name, 1000, 0)
    model = ConditionalDensity().fit(x, y)
    levels = np.linspace(0.005, 0.995, 100)[None]
    ratio = seconds(partial(model.quantile, x, levels)) / seconds(partial(model.fit, x, y))
    print(f"{name}: the quantiles take {ratio:.1f}× the fit")
    return ratio


def main() -> bool:
    print("| Data | Fit of 1,000, s | statsmodels, s | Ratio |\n|---|---|---|---|")
    ratios = []
    for name in NAMES:
        points = draw(name, 1000, 0)
        own, peer = seconds(partial(ours, *points)), seconds(partial(PEERS["kernel"], *points), 1)
        ratios.append(peer / own)
        print(f"| {name} | {own:.3f} | {peer:.1f} | {peer / own:.0f} |")
    quantiles = max(_quantiles_over_fit(name) for name in NAMES)
    many = verdict(
        f"100 quantiles for 1,000 rows take up to {quantiles:.1f}× the fit (at most 3)",
        quantiles <= 3,
    )
    small, large = (seconds(partial(ours, *draw("fork", count, 0)), 3) for count in (10**4, 10**6))
    fast = verdict(
        f"at least {min(ratios):.0f}× faster than statsmodels (at least 30)", min(ratios) >= 30
    )
    claim = f"10⁶ points take {large:.2f} s, {large / small:.1f}× what 10⁴ do (at most 5)"
    return verdict(claim, large <= 5 * small) and fast and many


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())
