"""The ways to start the dashboard, on real servers with visitors that need no browser."""

import asyncio
import json
import os
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.request import urlopen

import pytest

from benchmarks.guest import Guest
from tests.browser.server import ROOT, bft_serve, free_port, panel_serve, running

# Prints what another app can see of its process.
PROBE = """
import gc, json, sys
import numpy, scipy.linalg, threadpoolctl
from bokeh.model import util
from bokeh.settings import settings

def probe():
    print("PROBE", json.dumps({
        "collector": gc.get_threshold(),
        "frozen": gc.get_freeze_count() > 10_000,
        "switch": sys.getswitchinterval(),
        "blas": sorted({pool["num_threads"] for pool in threadpoolctl.threadpool_info()}),
        "validation": settings.perform_document_validation(),
        "walk": util.visit_immediate_value_references.__module__,
        "allocator": any(name.endswith(".server.process") for name in sys.modules),
    }), flush=True)

probe()
"""
TWO_THREADS = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
pytestmark = pytest.mark.slow


def click_once(port):
    async def visit():
        guest = await Guest.arrive(port)
        guest.click(5, 8)
        await guest.settled()
        guest.leave()
        assert guest.points == 81

    with ThreadPoolExecutor(1) as own_loop:
        own_loop.submit(asyncio.run, visit()).result(120)


def fetch(url):
    with urlopen(url, timeout=120) as reply:
        return reply.read().decode()


def probes(server):
    return [json.loads(line[6:]) for line in server.log.splitlines() if line.startswith("PROBE ")]


@pytest.fixture
def checkout(tmp_path):
    for folder in ("app", "assets", "bftcore"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    with (tmp_path / "app" / "main.py").open("a", encoding="utf-8") as main:
        main.write(PROBE)
    return tmp_path


def test_a_warm_panel_serve_leaves_another_app_as_it_was(tmp_path):
    (other := tmp_path / "other.py").write_text(PROBE)
    port = free_port()
    command = panel_serve(port, "--warm")
    command.insert(command.index("app"), str(other))  # so it is warmed up before the dashboard
    with running(command, port, env=TWO_THREADS) as server:
        click_once(port)
        fetch(f"http://127.0.0.1:{port}/other")
        before, after = probes(server)
        assert after == before and "Traceback" not in server.log


# Prints the names under which a module that the page and the exports share has been loaded.
NAMES = """
import json
print("PROBE", json.dumps(
    [name for name in sys.modules if name.endswith(".ui.style")]
), flush=True)
"""


@pytest.mark.parametrize("option", ["--warm", "--dev"])
def test_a_setup_file_and_the_page_share_one_dashboard(checkout, option):
    main = (ROOT / "app" / "main.py").read_text(encoding="utf-8")
    (checkout / "app" / "main.py").write_text(main + NAMES, encoding="utf-8")
    (checkout / "setup.py").write_text("import app.export.plots")
    port = free_port()
    with running(panel_serve(port, option, "--setup=setup.py"), port, cwd=checkout) as server:
        click_once(port)
        assert probes(server)[-1] == ["app.ui.style"]
        assert "Traceback" not in server.log


def test_bft_serve_tunes_the_process_that_takes_the_visitor(checkout):
    port = free_port()
    with running(bft_serve(port, "--num-procs=2"), port, cwd=checkout, env=TWO_THREADS) as server:
        click_once(port)
        seen = probes(server)[0]
    assert seen["frozen"] and seen["allocator"] and seen["blas"] == [1]
    assert seen["walk"].endswith("server.private")


def test_dev_picks_up_an_edit_and_a_lone_dashboard_limits_only_blas(checkout):
    port, source = free_port(), checkout / "app" / "dashboard.py"
    with running(panel_serve(port, "--dev"), port, cwd=checkout, env=TWO_THREADS) as server:
        click_once(port)
        edited = source.read_text(encoding="utf-8") + '\nTITLE = "An edited title"\n'
        deadline = time.monotonic() + 180
        while "An edited title" not in fetch(server.url):
            assert time.monotonic() < deadline, server.log
            source.write_text(edited, encoding="utf-8")  # again, in case the watcher started late
            time.sleep(1)
        click_once(port)
        assert "Traceback" not in server.log
        assert probes(server)[-1] == probes(server)[0] | {"blas": [1]}
