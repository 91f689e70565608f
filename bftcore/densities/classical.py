"""Cooke's classical model: experts are scored on seeds, items whose true values are known.

R. M. Cooke, Experts in Uncertainty (1991), with the conventions of the program EXCALIBUR.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtrc, rel_entr

from ..errors import InputError

KINDS = ("equal", "global", "optimised", "item")
OVERSHOOT = 0.1


@dataclass(frozen=True, eq=False)
class Pool:
    """A weighted average of the experts' distributions, scored on the seeds as an expert is.

    `weights` is [expert], or [expert, item] for item weights, and sums to 1 over the experts.
    Those with a calibration below `cutoff` have none. `quantiles` is [item, level]. An item that
    no expert with weight answered has NaN quantiles, and item weights of 0.
    """

    weights: np.ndarray
    cutoff: float
    calibration: float
    information: float
    quantiles: np.ndarray


class Panel:
    """Experts' quantiles for a list of items, and their scores under Cooke's classical model.

    Args:
        levels: The probabilities that the quantiles belong to.
        quantiles: The answers, [expert, item, level]. An answer with a NaN is missing.
        truths: The true value of each seed, and NaN for any other item.
        logarithmic: Which items are measured against a log-uniform background.
        experts: The experts' names, for messages.
        items: The items' names, for messages.

    Attributes:
        calibration: Each expert's calibration on the seeds. One who answered none scores 0.
        information: Each expert's mean information on the seeds.
        answered: How many seeds each expert answered.
        item_information: [expert, item], with NaN for a missing answer.

    >>> from bftcore.densities.classical import Panel
    >>> right, wrong = [[1, 5, 9], [10, 20, 30]], [[7, 8, 9], [1, 2, 3]]
    >>> panel = Panel([0.05, 0.5, 0.95], [right, wrong], truths=[4, 22])
    >>> panel.calibration.round(2).tolist(), panel.pool("optimised").weights.tolist()
    ([0.94, 0.03], [1.0, 0.0])
    """

    def __init__(
        self,
        levels: ArrayLike,
        quantiles: ArrayLike,
        truths: ArrayLike,
        logarithmic: ArrayLike = False,
        *,
        experts: Sequence[str] = (),
        items: Sequence[str] = (),
    ) -> None:
        self.levels = np.array(levels, dtype=float)
        self.quantiles = np.array(quantiles, dtype=float)
        self.truths = np.array(truths, dtype=float)
        self.logarithmic = np.array(logarithmic, dtype=bool)
        if self.logarithmic.ndim == 0:
            self.logarithmic = np.full(self.truths.shape, self.logarithmic)
        self._check_shapes(experts, items)
        self.experts = list(experts) or [str(e + 1) for e in range(len(self.quantiles))]
        self.items = list(items) or [str(i + 1) for i in range(len(self.truths))]
        self._check_values()
        self._given = ~np.isnan(self.quantiles).any(axis=2)
        self.quantiles[~self._given] = np.nan
        self.seeds = ~np.isnan(self.truths)
        self.answered = self._given[:, self.seeds].sum(axis=1)
        if not self.answered.any():
            raise InputError("nobody has answered a seed, an item whose true value is known")
        # Calibrations compare only at one sample size, so all are tested at the smallest.
        self.sample_size = int(self.answered[self.answered > 0].min())

        self._probabilities = np.concatenate([[0], self.levels, [1]])
        self._place_in_ranges()
        self.item_information = self._information(self._quantiles)
        scores = np.array([self._scores(answers) for answers in self._quantiles])
        self.calibration, self.information = scores.T

    def pool(self, kind: str) -> Pool:
        """The weighted average of the experts' distributions, with its own scores.

        Args:
            kind: "equal", "global", "optimised" or "item". A global weight is calibration ×
                information on the seeds, and an item weight takes the information on that item. The
                last two kinds use the cut-off that maximises the pool's own product.
        """
        if kind not in KINDS:
            raise InputError(f"the weights must be one of {', '.join(KINDS)}, not {kind!r}")
        if kind == "equal":
            return self._pool(np.ones(len(self.experts)), 0.0)
        information = np.nan_to_num(self.item_information.T) if kind == "item" else self.information
        products = self.calibration * information
        if not products.any():
            raise InputError("every expert scores 0 on the seeds, so only equal weights exist")
        if kind == "global":
            return self._pool(products, 0.0)
        pools = (
            self._pool((products * (self.calibration >= cutoff)).T, float(cutoff))
            for cutoff in np.unique(self.calibration[self.calibration > 0])
        )
        return max(pools, key=lambda pool: pool.calibration * pool.information)

    def _place_in_ranges(self) -> None:
        """Map each item's intrinsic range to 0..1, on which its background is uniform."""
        values = np.column_stack([*self.quantiles, self.truths])
        values[self.logarithmic] = np.log(values[self.logarithmic])
        low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
        with np.errstate(over="ignore", invalid="ignore"):
            self._start = low - OVERSHOOT * (high - low)
            self._width = (1 + 2 * OVERSHOOT) * (high - low)
            placed = (values - self._start[:, None]) / self._width[:, None]
        self._truths = placed[:, -1]
        self._quantiles = np.stack(np.split(placed[:, :-1], len(self.experts), axis=1))
        distinct = (self._widths(self._quantiles) > 0).all(axis=2)
        self._refuse(self._given & ~distinct, "cannot be told apart within the item's range")

    def _widths(self, quantiles: np.ndarray) -> np.ndarray:
        return np.diff(quantiles, prepend=0, append=1)

    def _information(self, quantiles: np.ndarray) -> np.ndarray:
        """Σ p ln(p / r) over the bins between quantiles, r being the background's share."""
        return rel_entr(np.diff(self._probabilities), self._widths(quantiles)).sum(axis=-1)

    def _scores(self, quantiles: np.ndarray) -> tuple[float, float]:
        """Calibration is P(χ² > 2 N Σ s ln(s / p)), s being each bin's share of the truths."""
        scored = self.seeds & ~np.isnan(quantiles[:, 0])
        if not scored.any():
            return 0.0, 0.0
        # A truth that equals a quantile, up to rounding, counts in the lower bin.
        bins = (self._truths[scored, None] > quantiles[scored] + 1e-14).sum(axis=1)
        shares = np.bincount(bins, minlength=len(self.levels) + 1) / len(bins)
        divergence = max(rel_entr(shares, np.diff(self._probabilities)).sum(), 0)
        calibration = chdtrc(len(self.levels), 2 * self.sample_size * divergence)
        return float(calibration), float(self._information(quantiles[scored]).mean())

    def _pool(self, weights: np.ndarray, cutoff: float) -> Pool:
        by_item = weights.reshape(len(self.experts), -1) * self._given
        placed = np.array([self._mix(item, column) for item, column in enumerate(by_item.T)])
        quantiles = self._start[:, None] + self._width[:, None] * placed
        quantiles[self.logarithmic] = np.exp(quantiles[self.logarithmic])
        total = weights.sum(axis=0)
        weights = weights / np.where(total > 0, total, 1)
        return Pool(weights, cutoff, *self._scores(placed), quantiles)

    def _mix(self, item: int, weights: np.ndarray) -> np.ndarray:
        """The quantiles of the average of distribution functions that are linear between knots."""
        used = weights > 0
        if not used.any():
            return np.full(len(self.levels), np.nan)
        knots = np.ones((used.sum(), len(self._probabilities)))
        knots[:, 0], knots[:, 1:-1] = 0, self._quantiles[used, item]
        at = np.unique(knots)
        functions = [np.interp(at, own, self._probabilities) for own in knots]
        return np.interp(self.levels, weights[used] / weights.sum() @ functions, at)

    def _check_shapes(self, experts: Sequence[str], items: Sequence[str]) -> None:
        levels, shape = self.levels, self.quantiles.shape
        if levels.ndim != 1 or not levels.size or not (self._widths(levels) > 0).all():
            raise InputError(f"the levels must increase between 0 and 1, not {levels.tolist()}")
        if len(shape) != 3 or shape[2] != len(levels) or 0 in shape:
            raise InputError(
                f"the quantiles must have the shape (experts, items, {len(levels)}), not {shape}"
            )
        for name, values in {"truths": self.truths, "logarithmic": self.logarithmic}.items():
            if values.shape != (shape[1],):
                raise InputError(f"{name} must have the shape ({shape[1]},), not {values.shape}")
        if len(experts) not in (0, shape[0]) or len(items) not in (0, shape[1]):
            raise InputError(f"there must be {shape[0]} names of experts and {shape[1]} of items")

    def _check_values(self) -> None:
        quantiles = self.quantiles
        self._refuse(np.isinf(quantiles).any(axis=2), "must be finite")
        self._refuse((quantiles[..., 1:] <= quantiles[..., :-1]).any(axis=2), "must increase")
        self._refuse(
            (quantiles <= 0).any(axis=2) & self.logarithmic, "must be above 0 on a log scale"
        )
        for item, truth, log in zip(self.items, self.truths, self.logarithmic, strict=True):
            if np.isinf(truth) or (log and truth <= 0):
                need = "finite" if np.isinf(truth) else "above 0 on a log scale"
                raise InputError(f"the true value of item {item!r} must be {need}, not {truth:g}")

    def _refuse(self, faulty: np.ndarray | np.bool_, reason: str) -> None:
        if faulty.any():
            expert, item = np.argwhere(faulty)[0]
            values = ", ".join(f"{value:g}" for value in self.quantiles[expert, item])
            raise InputError(
                f"the quantiles of expert {self.experts[expert]!r} for item "
                f"{self.items[item]!r} {reason}: {values}"
            )
