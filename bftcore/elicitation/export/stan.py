"""Code for Stan: a whole program in which y has the elicited distribution."""

from string import Template

from ..named import Family
from .table import ScoreGrid, numbers

COMMENT = "//"
_CELL = """functions {
  // The interval of the grid that holds the value.
  int elicited_cell(real value, row_vector grid) {
    int low = 1;
    int high = num_elements(grid);
    while (high - low > 1) {
      int middle = (low + high) %/% 2;
      if (grid[middle] < value) low = middle; else high = middle;
    }
    return low;
  }
  real elicited_lpdf(real y, row_vector ys, row_vector z) {
    if (y < ys[1] || y > ys[num_elements(ys)]) return negative_infinity();
    int j = elicited_cell(y, ys);
    real slope = (z[j + 1] - z[j]) / (ys[j + 1] - ys[j]);
    return std_normal_lpdf(z[j] + slope * (y - ys[j])) + log(slope);
  }
  real elicited_rng(row_vector ys, row_vector z) {
    real score = fmin(fmax(normal_rng(0, 1), z[1]), z[num_elements(z)]);
    int j = elicited_cell(score, z);
    return ys[j] + (score - z[j]) * (ys[j + 1] - ys[j]) / (z[j + 1] - z[j]);
  }
"""
_AT_ANY_X = Template("""  row_vector elicited_scores(real x, row_vector xs, matrix zs) {
    int i = elicited_cell(x, xs);
    real share = fmin(fmax((x - xs[i]) / (xs[i + 1] - xs[i]), 0), 1);
    return (1 - share) * zs[i] + share * zs[i + 1];
  }
}
data {
  int<lower=0> N;
  vector[N] x;
}
transformed data {
  row_vector[$rows] xs = [
$xs
  ];
  row_vector[$columns] ys = [
$ys
  ];
  matrix[$rows, $columns] zs = [
$zs
  ];
}
parameters {
  // Where y is observed, move this line to the data block.
  vector<lower=$low, upper=$high>[N] y;
}
model {
  for (n in 1:N) y[n] ~ elicited(ys, elicited_scores(x[n], xs, zs));
}
""")
_AT_ONE_X = Template("""}
transformed data {
  row_vector[$columns] ys = [
$ys
  ];
  row_vector[$columns] z = [
$z
  ];
}
parameters {
  real<lower=$low, upper=$high> y;
}
model {
  y ~ elicited(ys, z);
}
""")
_MEMBERS = {
    "normal": "normal_lpdf(y | {mean!r}, {sd!r})",
    "t": "student_t_lpdf(y | {df!r}, {location!r}, {scale!r})",
    "log-normal": "lognormal_lpdf(y - {lower!r} | {meanlog!r}, {sdlog!r})",
    "gamma": "gamma_lpdf(y - {lower!r} | {shape!r}, {rate!r})",
    "beta": "beta_lpdf((y - {lower!r}) / ({upper!r} - {lower!r}) | {alpha!r}, {beta!r})",
}


def tabulated(table: ScoreGrid) -> str:
    low, high = table.y[[0, -1]].tolist()
    shared = {"columns": len(table.y), "ys": numbers(table.y), "low": low, "high": high}
    if not table.has_x:
        return _CELL + _AT_ONE_X.substitute(shared, z=numbers(table.z[0]))
    rows = table.rows("[", "]")
    return _CELL + _AT_ANY_X.substitute(shared, rows=len(table.x), xs=numbers(table.x), zs=rows)


def named(family: Family) -> str:
    parts = family.parts or ((1.0, family.name, family.parameters),)
    # Written as reals, since Stan's whole numbers end at 2³¹.
    rounded = [{key: float(f"{value:.12g}") for key, value in own.items()} for *_, own in parts]
    terms = [_MEMBERS[parts[0][1]].format(**own) for own in rounded]
    term = terms[0]
    if family.parts:
        term = f"log_mix({parts[0][0]:.8f},\n    {terms[0]},\n    {terms[1]})"
    limits = ", ".join(
        f"{end}={rounded[0][end]!r}" for end in ("lower", "upper") if end in rounded[0]
    )
    kind = f"real<{limits}>" if limits else "real"
    return f"parameters {{\n  {kind} y;\n}}\nmodel {{\n  target += {term};\n}}\n"
