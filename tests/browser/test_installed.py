"""`bft serve` from a built wheel, far from the checkout."""

import os
import subprocess
import sys
import zipfile

from app.session.opening import opening_scenario

from .server import ROOT, free_port, running


def test_the_wheel_serves_the_dashboard(arrive, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    assert [path.name for path in site.iterdir() if path.suffix != ".dist-info"] == ["bftcore"]

    env, port = os.environ | {"PYTHONPATH": str(site)}, free_port()
    where = [sys.executable, "-c", "from bftcore.files import bundled; print(bundled('app'))"]
    found = subprocess.check_output(where, cwd=tmp_path, env=env, text=True).strip()
    assert found == str(site / "bftcore" / "app")
    command = [sys.executable, "-m", "bftcore", "serve", "--port", str(port)]
    with running(command, port, cwd=tmp_path, env=env):
        visitor = arrive(f"http://localhost:{port}/")
        visitor.shows(opening_scenario().solve())
        visitor.page.goto("about:blank")
