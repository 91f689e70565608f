"""Code for base R. It defines `delicited`, `pelicited`, `qelicited` and `relicited`."""

from string import Template

from ..named import Family
from .table import ScoreGrid, numbers

COMMENT = "#"
_AT_ANY_X = """
elicited_apply <- function(f, values, x) {
  result <- numeric(max(length(values), length(x)))
  values <- rep_len(values, length(result))
  x <- rep_len(x, length(result))
  for (at in unique(x)) {
    i <- findInterval(at, elicited_x, all.inside = TRUE)
    share <- min(max((at - elicited_x[i]) / (elicited_x[i + 1] - elicited_x[i]), 0), 1)
    z <- (1 - share) * elicited_z[i, ] + share * elicited_z[i + 1, ]
    result[x == at] <- f(values[x == at], z)
  }
  result
}
"""
_AT_ONE_X = """
elicited_apply <- function(f, values) f(values, elicited_z)
"""
_TABULATED = Template("""
delicited <- function(y$x, log = FALSE) {
  density <- elicited_apply(function(y, z) {
    slope <- (diff(z) / diff(elicited_y))[findInterval(y, elicited_y, all.inside = TRUE)]
    inside <- y >= min(elicited_y) & y <= max(elicited_y)
    ifelse(inside, dnorm(approx(elicited_y, z, y, rule = 2)$$y) * slope, 0)
  }, y$x)
  if (log) base::log(density) else density
}
pelicited <- function(q$x) {
  elicited_apply(function(q, z) pnorm(approx(elicited_y, z, q, rule = 2)$$y), q$x)
}
qelicited <- function(p$x) {
  elicited_apply(function(p, z) approx(z, elicited_y, qnorm(p), rule = 2)$$y, p$x)
}
relicited <- function(n$x) qelicited(runif(n)$recycled)
""")
# R's name of the family, its arguments, and the shift and the scale of y.
_MEMBERS = {
    "normal": ("norm", "", "{mean:.12g}", "{sd:.8g}"),
    "t": ("t", ", {df:g}", "{location:.12g}", "{scale:.8g}"),
    "log-normal": ("lnorm", ", {meanlog:.12g}, {sdlog:.8g}", "{lower:.12g}", "1"),
    "gamma": ("gamma", ", {shape:.10g}, {rate:.10g}", "{lower:.12g}", "1"),
    "beta": (
        "beta",
        ", {alpha:.10g}, {beta:.10g}",
        "{lower:.12g}",
        "({upper:.12g} - {lower:.12g})",
    ),
}
_NAMED = Template("""
delicited <- function(y, log = FALSE) {
  density <- $d
  if (log) base::log(density) else density
}
pelicited <- function(q) $p
qelicited <- $q
relicited <- function(n) qelicited(runif(n))
""")
_MIXED_QUANTILE = Template("""Vectorize(function(p) {
  ends <- range($quantiles)
  if (p <= 0 || p >= 1 || ends[1] == ends[2]) return(ends[1])
  uniroot(function(q) pelicited(q) - p, ends, tol = 1e-12 * diff(ends))$$root
})""")


def tabulated(table: ScoreGrid) -> str:
    y = f"elicited_y <- c(\n{numbers(table.y, indent=2)}\n)\n"
    if not table.has_x:
        z = f"elicited_z <- c(\n{numbers(table.z[0], indent=2)}\n)\n"
        return y + z + _AT_ONE_X + _TABULATED.substitute(x="", recycled="")
    x = f"elicited_x <- c(\n{numbers(table.x, indent=2)}\n)\n"
    z = f"elicited_z <- rbind(\n{table.rows('c(', ')', 2)}\n)\n"
    functions = _TABULATED.substitute(x=", x", recycled=", rep_len(x, n)")
    return x + y + z + _AT_ANY_X + functions


def named(family: Family) -> str:
    densities, chances, quantiles = [], [], []
    for weight, name, own in family.parts or ((1.0, family.name, family.parameters),):
        kind, arguments, shift, scale = (part.format(**own) for part in _MEMBERS[name])
        share = f"{weight:.8f} * " if family.parts else ""
        densities.append(f"{share}d{kind}((y - {shift}) / {scale}{arguments}) / {scale}")
        chances.append(f"{share}p{kind}((q - {shift}) / {scale}{arguments})")
        quantiles.append(f"{shift} + {scale} * q{kind}(p{arguments})")
    quantile = f"function(p) {quantiles[0]}"
    if family.parts:
        quantile = _MIXED_QUANTILE.substitute(quantiles=", ".join(quantiles))
    return _NAMED.substitute(d=" +\n    ".join(densities), p=" +\n  ".join(chances), q=quantile)
