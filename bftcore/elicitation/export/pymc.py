"""Code for PyMC. It defines `elicited(name, ...)`, to be called inside a model."""

from string import Template

from ..named import Family
from .scipy import arrays
from .table import ScoreGrid

COMMENT = "#"
_IMPORTS = """import numpy as np
import pymc as pm
import pytensor.tensor as pt
"""
_CELL = """

def _cell(grid, value):
    \"\"\"The interval of the grid that holds each value, and how far along it that lies.\"\"\"
    grid = pt.as_tensor(grid)
    index = pt.sum(grid[1:-1] < value[..., None], axis=-1)
    return index, pt.clip((value - grid[index]) / (grid[index + 1] - grid[index]), 0, 1)


def _within(j, score, low, high):
    share = pt.clip((score - low) / (high - low), 0, 1)
    return (1 - share) * pt.as_tensor(Y)[j] + share * pt.as_tensor(Y)[j + 1]

"""
_AT_ANY_X = """
def _scores(j, x):
    i, share = _cell(X, x)
    return (1 - share) * pt.as_tensor(Z)[i, j] + share * pt.as_tensor(Z)[i + 1, j]


def _quantile(score, x):
    i, share = _cell(X, x)
    table, share = pt.as_tensor(Z[:, 1:-1]), share[..., None]
    j = pt.sum((1 - share) * table[i] + share * table[i + 1] < score[..., None], axis=-1)
    return _within(j, score, _scores(j, x), _scores(j + 1, x))


def _draw(x, rng=None, size=None):
    y = rng.standard_normal(size or np.shape(x))
    places = np.unique(x)
    rows = np.array([np.interp(places, X, column) for column in Z.T]).T
    for place, z in zip(places, rows):
        here = np.broadcast_to(x == place, y.shape)
        y[here] = np.interp(y[here], z, Y)
    return y


def _median(y, size, x):
    i, share = _cell(X, x)
    medians = pt.as_tensor(np.array([np.interp(0, row, Y) for row in Z]))
    return pt.zeros_like(y) + (1 - share) * medians[i] + share * medians[i + 1]

"""
_AT_ONE_X = """
def _scores(j):
    return pt.as_tensor(Z)[j]


def _quantile(score):
    j, _ = _cell(Z, score)
    return _within(j, score, _scores(j), _scores(j + 1))


def _draw(rng=None, size=None):
    return np.interp(rng.standard_normal(size), Z, Y)


def _median(y, size):
    return pt.zeros_like(y) + np.interp(0, Z, Y)

"""
_DISTRIBUTION = Template("""
def _logp(y$x):
    j, share = _cell(Y, y)
    low, high = _scores(j$x), _scores(j + 1$x)
    slope = (high - low) / pt.as_tensor(np.diff(Y))[j]
    logp = pm.logp(pm.Normal.dist(), low + share * (high - low)) + pt.log(slope)
    return pt.switch((y >= Y[0]) & (y <= Y[-1]), logp, -np.inf)


def elicited(name$x, **options):
    \"\"\"In a model: elicited("y"$x) is sampled, and elicited("y"$x, observed=y) is observed.\"\"\"
    if options.get("observed") is not None:
        return pm.CustomDist(name$x, logp=_logp, random=_draw, support_point=_median, **options)
$shape    # The density has steps, which stall NUTS. So it samples a normal score, and y follows.
    score = pm.Normal(name + "_score", **options)
    return pm.Deterministic(name, _quantile(score$x), dims=options.get("dims"))
""")
_SHAPE_OF_X = """    x = pt.as_tensor(x)
    if not {"shape", "size", "dims"} & set(options):
        options["shape"] = tuple(x.shape[k] for k in range(x.ndim))
"""
_NAMED = """import pymc as pm


def elicited(name, **options):
    \"\"\"In a model: elicited("y") is sampled, and elicited("y", observed=y) is observed.\"\"\"
"""
_MEMBERS = {
    "normal": ("Normal", "mu={mean:.12g}, sigma={sd:.8g}"),
    "t": ("StudentT", "nu={df:g}, mu={location:.12g}, sigma={scale:.8g}"),
    "log-normal": ("LogNormal", "mu={meanlog:.12g}, sigma={sdlog:.8g}"),
    "gamma": ("Gamma", "alpha={shape:.10g}, beta={rate:.10g}"),
    "beta": ("Beta", "alpha={alpha:.10g}, beta={beta:.10g}"),
}


def tabulated(table: ScoreGrid) -> str:
    own, x = (_AT_ANY_X, ", x") if table.has_x else (_AT_ONE_X, "")
    last = _DISTRIBUTION.substitute(x=x, shape=_SHAPE_OF_X if table.has_x else "")
    return _IMPORTS + arrays(table) + _CELL + own + last


def named(family: Family) -> str:
    if family.parts:
        kind, own = "Mixture", family.parts[0][2]
        weight, (member, form) = family.parts[0][0], _MEMBERS[family.parts[0][1]]
        parts = "".join(
            f"        pm.{member}.dist({form.format(**p)}),\n" for *_, p in family.parts
        )
        arguments = f"w=[{weight:.8f}, 1 - {weight:.8f}], comp_dists=[\n{parts}    ]"
    else:
        (kind, form), own = _MEMBERS[family.name], family.parameters
        arguments = form.format(**own)
    lower = own.get("lower", 0.0)
    width = own["upper"] - lower if "upper" in own else 1.0
    if (lower, width) == (0, 1):
        return f"{_NAMED}    return pm.{kind}(name, {arguments}, **options)\n"
    return (
        f'{_NAMED}    if options.get("observed") is not None:\n'
        f'        options["observed"] = (options["observed"] - {lower:.12g}) / {width:.12g}\n'
        f'    standard = pm.{kind}(name + "_standard", {arguments}, **options)\n'
        f"    return pm.Deterministic(name, {lower:.12g} + {width:.12g} * standard)\n"
    )
