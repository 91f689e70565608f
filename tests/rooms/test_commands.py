import csv
import json
import socket
import sys
from types import SimpleNamespace

import psutil
import pytest

from bftcore import Scenario, elicitation
from bftcore.cli import main, serve
from bftcore.rooms import is_local_only, new_secret, public_host


def secret_in(link, start):
    sent, secret = link.split("#")
    assert sent.startswith(start) and secret not in sent
    return secret


def test_a_room_from_start_to_end(rooms, scenario, tmp_path, capsys):
    scenario.save(path := tmp_path / "scenario.json")
    assert main(["room", "new", str(path), "--json"]) == 0
    made = json.loads(capsys.readouterr().out)
    assert (
        rooms.host(secret_in(made["host"], "http://localhost:5006/app?host=")).code == made["code"]
    )
    rooms.join(made["join"].split("/app?room=")[1], new_secret()).add_point(3, 4)
    assert main(["room", "export", made["code"]]) == 0
    assert Scenario.from_json(capsys.readouterr().out).data.y.tolist() == [2, 4]
    table = tmp_path / "class.csv"
    assert main(["room", "results", made["code"], str(table)]) == 0
    [row] = csv.DictReader(table.read_text("utf-8-sig").splitlines())
    assert (float(row["x"]), float(row["y"])) == (3, 4)
    assert main(["room", "new", str(path), "--panel"]) == 2
    assert main(["room", "list"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == [made["code"]]
    assert main(["room", "delete", made["code"]]) == 0
    assert main(["room", "export", made["code"]]) == 2
    assert "no room has this code" in capsys.readouterr().err


def test_a_panel_prints_a_link_for_each_expert(rooms, tmp_path, capsys):
    elicitation.begin(y=("y", 0, 1)).save(path := tmp_path / "scenario.json")
    url = "https://example.org/bft/"
    assert main(["room", "new", str(path), "--json", "--expert", "A", "--url", url]) == 0
    [expert] = json.loads(capsys.readouterr().out)["experts"]
    assert rooms.expert(secret_in(expert["link"], f"{url}app?expert=")).view().name == "A"


@pytest.fixture
def interfaces(monkeypatch):
    """Made-up network interfaces, and a `bft serve` that opens no socket."""
    found = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "wlan0": "192.168.1.7"}

    def addresses():
        return {k: [SimpleNamespace(family=socket.AF_INET, address=v)] for k, v in found.items()}

    up = dict.fromkeys(found, SimpleNamespace(isup=True))
    monkeypatch.setattr(psutil, "net_if_addrs", addresses)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: up)
    monkeypatch.setattr(serve, "_check_free", lambda *_: None)
    monkeypatch.setitem(sys.modules, "panel.command", SimpleNamespace(main=lambda: None))
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.delenv("BOKEH_ALLOW_WS_ORIGIN", raising=False)
    return found


def test_one_flag_lets_in_the_local_network(interfaces, capsys):
    assert main(["serve"]) == 0
    assert (is_local_only(), public_host()) == (True, None)
    assert main(["serve", "--network", "--port", "8000", "--prefix", "/bft"]) == 0
    assert capsys.readouterr().out.splitlines()[0].endswith("http://192.168.1.7:8000/bft/app")
    assert "--address=0.0.0.0" in sys.argv
    assert (is_local_only(), public_host()) == (False, "192.168.1.7:8000")
    interfaces.clear()
    assert main(["serve", "--network"]) == 2


def test_the_options_of_panel_serve_are_read_too(interfaces):
    sys.argv = ["panel", "serve", "app"]
    assert is_local_only()
    sys.argv += ["--allow-websocket-origin", "*"]
    assert (is_local_only(), public_host()) == (False, None)
    sys.argv += ["--allow-websocket-origin", "example.org"]
    assert public_host() == "example.org"
