"""The documented set-up, with a real nginx. Visitors come from several loopback addresses."""

import json
import os
import re
import shutil
import signal
import sqlite3
import time
from contextlib import closing
from http.client import HTTPConnection

import psutil
import pytest
from playwright.sync_api import expect

from bftcore import Scenario, elicitation
from bftcore.rooms import Rooms, link, new_secret

from .proxy import behind_nginx
from .visitor import PATIENCE_SECONDS, Visitor

pytestmark = pytest.mark.slow
AXIS = {"start": 0, "stop": 10, "points": 11}
SMALL = Scenario(mesh={"x": AXIS, "y": AXIS})
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


@pytest.fixture(scope="module")
def site():
    with behind_nginx() as site:
        yield site


def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def get(port, path, source="127.0.0.1", **headers):
    line = HTTPConnection("127.0.0.1", port, PATIENCE_SECONDS, source_address=(source, 0))
    with closing(line):
        line.request("GET", path, headers=headers)
        reply = line.getresponse()
        return reply.status, reply.read().decode()


def join(port, code, source="127.0.0.1", **headers):
    """As a phone does. A bare socket, since Tornado's client cannot choose its own address."""
    path = f"/bft/app?room={code}"
    token = re.search(r'data-token="([^"]+)"', get(port, path, source, **headers)[1])[1]
    line = HTTPConnection("127.0.0.1", port, PATIENCE_SECONDS, source_address=(source, 0))
    headers |= UPGRADE | {"Sec-WebSocket-Protocol": f"bokeh, {token}"}

    def hear(text):
        heard = b""
        while text not in heard:
            more = line.sock.recv(65536)
            assert more, heard
            heard += more

    with closing(line):
        line.request("GET", path.replace("?", "/ws?"), headers=headers)
        hear(b'"ACK"')
        asked = json.dumps({"do": "join", "code": code, "token": new_secret()})
        event = {"kind": "MessageSent", "msg_type": "phone", "msg_data": asked}
        for part in ({"msgid": "1", "msgtype": "PATCH-DOC"}, {}, {"events": [event]}):
            text = json.dumps(part).ljust(126).encode()  # so that its length takes two bytes
            line.sock.sendall(b"\x81\xfe" + len(text).to_bytes(2) + bytes(4) + text)
        hear(b'"joined"')


def addresses(folder, code):
    query = """SELECT members.address FROM members JOIN rooms ON room = rooms.id
        WHERE code = ? AND role != 'host' ORDER BY members.id"""
    with closing(sqlite3.connect(f"{folder}/rooms.sqlite")) as db:
        return [address for (address,) in db.execute(query, (code,))]


def test_only_the_named_proxy_says_where_a_visitor_is(site):
    code, forged = Rooms().new_class(SMALL).code, {"X-Forwarded-For": "127.0.0.9, 127.0.0.1"}
    join(site.port, code, "127.0.0.2")
    join(site.port, code, "127.0.0.3", **forged, **{"X-Real-Ip": "127.0.0.9"})
    join(site.server.port, code, "127.0.0.4", **forged)  # past the proxy
    assert addresses(os.environ["BFTCORE_DATA"], code) == ["127.0.0.2", "127.0.0.3", "127.0.0.4"]


def test_a_name_that_was_not_given_is_refused(site):
    for path in ("/bft/app", "/bft/static/js/bokeh.min.js", "/bft/app/ws", "/bft/"):
        status, text = get(
            site.port, path, Host="other.test", Origin="http://other.test", **UPGRADE
        )
        assert status == 403 and "bft serve --allow-websocket-origin other.test\n" in text
    for name in ("example.org", "Example.org:8443", f"127.0.0.1:{site.port}"):
        assert get(site.port, "/bft/app?room=", Host=name)[0] == 200


def test_no_log_gets_a_secret_but_from_an_older_links_first_request(site, browser):
    room = Rooms().new_panel(elicitation.begin(y=("Yield", 0, 100)))
    for name in ("First made-up", "Second made-up"):
        room.invite(name)
    new, old = (each.secret for each in room.experts())
    host = Rooms().new_class(SMALL)
    visitor = Visitor(browser, "", wait=False)
    with closing(visitor.context):
        one, two = visitor.page, visitor.context.new_page()
        one.goto(link(site.url, "expert", new)[:-3])
        expect(one.locator("#note")).to_contain_text("This link is incomplete")
        one.goto(link(site.url, "expert", new))
        two.goto(f"{site.url}?expert={old}")
        for page, name, secret in ((one, "First", new), (two, "Second", old)):
            expect(page.get_by_text(f"{name} made-up").first).to_be_visible()
            page.reload()
            expect(page.get_by_text(f"{name} made-up").first).to_be_visible()
            assert page.url == link(site.url, "expert", secret)  # so a bookmark works
        one.goto(link(site.url, "host", room.secret))
        expect(one.locator(".round")).to_contain_text("0 of 2 handed in")
        two.goto(f"{site.url}?host={host.secret}")
        expect(two.get_by_text(host.code).first).to_be_visible()
        assert one.url == two.url == site.url
    # A failed request is logged by the server too. nginx logs a websocket when it closes.
    assert get(site.server.port, f"/bft/nothing?expert={old}")[0] == 404
    until(lambda: "/bft/nothing" in site.server.log)
    until(lambda: len(re.findall(r'/ws(\?expert=\w+)? HTTP/1.1" 101', site.access_log)) >= 6)
    secrets = (new, room.secret, old, host.secret)
    assert [site.access_log.count(each) for each in secrets] == [0, 0, 1, 1]
    assert "/bft/app/ws" in site.documented_log
    assert not any(each in site.documented_log + site.server.log for each in secrets)
    assert visitor.errors == []


@pytest.mark.parametrize(
    ("processes", "send", "number", "phones"),
    [
        (2, os.kill, signal.SIGTERM, 4),
        (2, os.killpg, signal.SIGINT, 0),  # as a terminal does
        (2, os.kill, signal.SIGKILL, 0),
        (1, os.kill, signal.SIGTERM, 0),
        (1, os.killpg, signal.SIGINT, 0),
    ],
)
def test_a_stop_leaves_no_process_and_a_whole_file(tmp_path, processes, send, number, phones):
    # This process keeps the store open, so only the server's exit can empty the log.
    rooms = Rooms(store := tmp_path / "store")
    code = rooms.new_class(SMALL).code
    rooms.join(code, new_secret())
    with behind_nginx(f"--num-procs={processes}", env=os.environ | {"BFTCORE_DATA": store}) as site:
        assert get(site.port, "/bft/static/js/bokeh-api.min.js")[0] == 200
        for _ in range(phones):
            join(site.port, code)
        parent = site.server.process
        until(lambda: site.server.log.count("app running at") == processes)
        children = psutil.Process(parent.pid).children()
        assert len(children) == (processes if processes > 1 else 0)
        send(parent.pid, number)
        if number == signal.SIGKILL:
            until(lambda: not any(map(is_running, children)))
        else:
            assert parent.wait(PATIENCE_SECONDS) == 0
            assert not any(map(is_running, children))
        shutil.copy(store / "rooms.sqlite", tmp_path)
        assert len(addresses(tmp_path, code)) == 1 + phones
        assert not re.search("Traceback|restarting|Keep it", site.server.log), site.server.log


def is_running(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
