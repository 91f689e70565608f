"""The automatic fit's time, against statsmodels and against the number of points."""

from functools import partial

from threadpoolctl import threadpool_limits

from .peers import PEERS, ours
from .report import seconds, verdict
from .synthetic import draw


def main() -> bool:
    print("| Data | Fit of 1,000, s | statsmodels, s | Ratio |\n|---|---|---|---|")
    ratios = []
    for name in ("line", "fork", "heavy tails", "log-normal"):
        points = draw(name, 1000, 0)
        own, peer = seconds(partial(ours, *points)), seconds(partial(PEERS["kernel"], *points), 1)
        ratios.append(peer / own)
        print(f"| {name} | {own:.3f} | {peer:.1f} | {peer / own:.0f} |")
    small, large = (seconds(partial(ours, *draw("fork", count, 0)), 3) for count in (10**4, 10**6))
    fast = verdict(
        f"at least {min(ratios):.0f}× faster than statsmodels (at least 30)", min(ratios) >= 30
    )
    claim = f"10⁶ points take {large:.2f} s, {large / small:.1f}× what 10⁴ do (at most 5)"
    return verdict(claim, large <= 5 * small) and fast


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())
