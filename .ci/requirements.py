"""Print pip constraints that pin each requirement of pyproject.toml to its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for group in [project["dependencies"], *project["optional-dependencies"].values()]:
    for requirement in group:
        if not (found := re.match(r"([\w.-]+)>=([\d.]+)", requirement)):
            raise SystemExit(
                f"{requirement!r} in pyproject.toml needs a lower bound: name>=version"
            )
        print(f"{found[1]}=={found[2]}")
