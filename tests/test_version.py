"""The library, the command and the wheel give one version."""

import subprocess
import sys
from pathlib import Path

import bftcore

ROOT = Path(__file__).parents[1]


def printed(*arguments):
    return subprocess.check_output([sys.executable, "-m", *arguments], cwd=ROOT, text=True)


def test_the_command_prints_the_version_without_a_subcommand():
    assert printed("bftcore", "--version") == f"bft {bftcore.__version__}\n"


def test_the_wheel_is_named_by_the_version(tmp_path):
    printed("hatchling", "build", "-t", "wheel", "-d", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    assert wheel.name.startswith(f"bftcore-{bftcore.__version__}-")
