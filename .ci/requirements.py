"""Print requirements of pyproject.toml for pip.

The argument is the name of an extra, or `oldest` for every requirement at its lower bound.
"""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]


def at_lower_bound(requirement: str) -> str:
    if not (found := re.match(r"([\w.-]+)>=([\d.]+)", requirement)):
        raise SystemExit(f"{requirement!r} in pyproject.toml needs a lower bound: name>=version")
    return f"{found[1]}=={found[2]}"


if sys.argv[1] == "oldest":
    for group in [project["dependencies"], *extras.values()]:
        print(*map(at_lower_bound, group), sep="\n")
else:
    print(*extras[sys.argv[1]], sep="\n")
