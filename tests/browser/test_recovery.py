"""A reload, a dropped connection and a new server each give the work back."""

import asyncio
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import numpy as np
from bokeh.util.token import generate_jwt_token, generate_session_id
from playwright.sync_api import expect
from tornado.websocket import websocket_connect

from app.session.opening import opening_scenario
from app.tabs.lessons.catalogue import lesson
from bftcore import Scenario
from bftcore.scenario.from_points import from_points

from .relay import Relay
from .server import free_port, panel_serve, running
from .visitor import Visitor


def work(visitor):
    """Points, judgements and settings."""
    visitor.choose("Lessons", lesson("two-experts").title)
    visitor.until(lambda: len(visitor.points) == 12)
    visitor.type("Prior strength λ", 2.5)
    visitor.click_at(100, 9)
    visitor.until(lambda: len(visitor.points) == 13)
    return visitor.saved()


def is_back(visitor, saved):
    expect(visitor.message).to_contain_text("Your work is back")
    assert visitor.saved() == saved


def test_a_reload(arrive):
    visitor = arrive()
    saved = work(visitor)
    visitor.press("Elicit")
    expect(visitor.field("Reasoning")).to_be_visible()
    for _ in range(2):
        visitor.page.reload()
        is_back(visitor, saved)
        expect(visitor.field("Reasoning")).to_be_visible()
    visitor.press("Undo")
    assert Scenario(**visitor.saved()) == opening_scenario()


def test_a_dropped_connection_behind_a_proxy_with_two_processes(browser):
    port = free_port()
    with closing(Relay(port)) as relay:
        options = [
            "--num-procs=2",
            "--prefix=/bft",
            f"--allow-websocket-origin=localhost:{relay.port}",
        ]
        with running(
            [sys.executable, "-m", "bftcore", "serve", f"--port={port}", *options], port
        ) as server:
            visitor = Visitor(browser, f"http://localhost:{relay.port}/bft/app")
            saved = work(visitor)
            relay.drop()
            expect(visitor.page.get_by_text("The connection to the server is lost")).to_be_visible()
            relay.is_up = True
            is_back(visitor, saved)
            visitor.shows(Scenario(**saved).solve())
            assert server.log.count("Starting Bokeh server with process id") == 2
            assert visitor.outside_requests == [] and " 404 " not in server.log
            visitor.context.close()


def test_a_new_server_with_a_table_too_large_for_the_tab(browser, tmp_path):
    port, env = free_port(), os.environ | {"BFTCORE_LOCKER": str(tmp_path)}
    x, noise = np.random.default_rng(0).normal(size=(2, 100_000)).round(3)
    with running(panel_serve(port), port, env=env) as server:
        visitor, received = Visitor(browser, "about:blank", wait=False), []
        visitor.page.on(
            "websocket",
            lambda socket: socket.on("framereceived", lambda f: received.append(len(f))),
        )
        visitor.go(server.url)
        visitor.open("large.json", from_points(x, x + noise).to_json())
        visitor.until(lambda: len(visitor.points) > 2000)
        visitor.type("Prior strength λ", 2.5)
        expect(visitor.button("Undo")).to_be_enabled()
        # Less than the points' own bytes, though it includes the page.
        assert sum(received) < 0.6 * 16 * len(x)
        saved = visitor.saved()
    expect(visitor.page.get_by_text("The connection to the server is lost")).to_be_visible()
    with running(panel_serve(port), port, env=env):
        is_back(visitor, saved)
        assert len(saved["data"]["x"]) == 100_000
        visitor.context.close()


def test_a_page_that_another_process_served_needs_no_internet():
    async def document_without_its_page(port):
        token = generate_jwt_token(generate_session_id(), extra_payload={"arguments": {}})
        socket = await websocket_connect(
            f"ws://127.0.0.1:{port}/app/ws", subprotocols=["bokeh", token]
        )
        await socket.read_message()
        for part in ('{"msgid": "1", "msgtype": "PULL-DOC-REQ"}', "{}", "{}"):
            await socket.write_message(part)
        while (text := await socket.read_message())[:6] != '{"doc"':
            pass
        socket.close()
        return text

    port = free_port()
    with running(panel_serve(port), port), ThreadPoolExecutor(1) as own_loop:
        text = own_loop.submit(asyncio.run, document_without_its_page(port)).result(60)
    styles = re.findall(r'"url": ?"([^"]+)"', text)
    assert styles and all(url.startswith("static/") for url in styles)
