"""Code for scipy. It defines `elicited`, which is frozen, or gives a frozen one for each x."""

from ..named import Family
from .table import ScoreGrid, numbers

COMMENT = "#"
_MEMBERS = {
    "normal": "stats.norm({mean:.12g}, {sd:.8g})",
    "t": "stats.t({df:g}, {location:.12g}, {scale:.8g})",
    "log-normal": "stats.lognorm({sdlog:.8g}, {lower:.12g}, np.exp({meanlog:.12g}))",
    "gamma": "stats.gamma({shape:.10g}, {lower:.12g}, 1 / {rate:.10g})",
    "beta": "stats.beta({alpha:.10g}, {beta:.10g}, {lower:.12g}, {upper:.12g} - {lower:.12g})",
}
_IMPORTS = "import numpy as np\nfrom scipy import stats\n"
_TABULATED = """

def frozen(z):
    class Elicited(stats.rv_continuous):
        def _cdf(self, y):
            return stats.norm.cdf(np.interp(y, Y, z))

        def _ppf(self, level):
            return np.interp(stats.norm.ppf(level), z, Y)

        def _pdf(self, y):
            slope = (np.diff(z) / np.diff(Y))[np.searchsorted(Y[1:-1], y)]
            return stats.norm.pdf(np.interp(y, Y, z)) * slope

        def _munp(self, order):
            scores = np.linspace(z[0], z[-1], 20001)
            return np.average(np.interp(scores, z, Y) ** order, weights=stats.norm.pdf(scores))

    return Elicited(a=Y[0], b=Y[-1])()

"""
_AT_ANY_X = """
def elicited(x):
    \"\"\"The frozen distribution at one x: elicited(x).rvs(10), elicited(x).logpdf(y).\"\"\"
    return frozen(np.array([np.interp(x, X, column) for column in Z.T]))
"""
_MIXTURE = """

class Mixture(stats.rv_continuous):
    def _pdf(self, y):
        return sum(weight * part.pdf(y) for weight, part in PARTS)

    def _cdf(self, y):
        return sum(weight * part.cdf(y) for weight, part in PARTS)

    def _munp(self, order):
        return sum(weight * part.moment(int(order)) for weight, part in PARTS)


elicited = Mixture(a=PARTS[0][1].support()[0], b=PARTS[0][1].support()[1])()
"""


def arrays(table: ScoreGrid) -> str:
    """X, Y and Z for numpy. At one x, Z is one row and there is no X."""
    y = f"Y = np.array([\n{numbers(table.y)}\n])\n"
    if not table.has_x:
        return f"\n{y}Z = np.array([\n{numbers(table.z[0])}\n])\n"
    return (
        f"\nX = np.array([\n{numbers(table.x)}\n])\n{y}Z = np.array([\n{table.rows('[', ']')}\n])\n"
    )


def tabulated(table: ScoreGrid) -> str:
    last = _AT_ANY_X if table.has_x else "\nelicited = frozen(Z)\n"
    return _IMPORTS + arrays(table) + _TABULATED + last


def named(family: Family) -> str:
    if not family.parts:
        return f"{_IMPORTS}\nelicited = {_MEMBERS[family.name].format(**family.parameters)}\n"
    parts = "".join(
        f"    ({weight:.8f}, {_MEMBERS[name].format(**own)}),\n"
        for weight, name, own in family.parts
    )
    return f"{_IMPORTS}\nPARTS = [\n{parts}]\n{_MIXTURE}"
