"""Which names and which proxies each command line of `bft serve` accepts."""

import sys
from ipaddress import ip_network
from types import SimpleNamespace

import pytest
from bokeh.server import server
from tornado.httputil import HTTPHeaders, HTTPServerRequest, RequestStartLine
from tornado.web import Application, ErrorHandler

from app.server.door import visitor_address
from bftcore.cli import main, serve


@pytest.mark.parametrize(
    ("peer", "forwarded", "visitor"),
    [
        ("10.0.0.1", "192.0.2.7", "192.0.2.7"),
        ("10.0.0.1", "192.0.2.9, 10.0.0.2, 192.0.2.7", "192.0.2.7"),
        ("10.0.0.1", "192.0.2.9, 192.0.2.7, 10.0.0.2", "192.0.2.7"),
        ("::1", "2001:DB8::7", "2001:db8::7"),
        ("192.0.2.7", "192.0.2.9, 10.0.0.1", "192.0.2.7"),
        ("10.0.0.1", "192.0.2.9, unknown", "10.0.0.1"),
        ("10.0.0.1", "", "10.0.0.1"),
    ],
)
def test_the_visitor_is_the_last_address_that_is_no_named_proxy(peer, forwarded, visitor):
    proxies = [ip_network("10.0.0.0/24"), ip_network("::1")]
    assert visitor_address(peer, forwarded, proxies) == visitor


def test_a_proxy_is_named_by_its_address(capsys):
    assert main(["serve", "--proxy", "nginx"]) == 2
    assert "--proxy takes an IP address" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "variable", "allowed", "refused"),
    [
        ("", "", "localhost:5006 LOCALHOST:8000 127.0.0.1 [::1]:5006", "192.0.2.7 localhost.test"),
        ("--network", "", "192.0.2.7:5006 localhost:5006 0.0.0.0:5006", "192.0.2.8:5006"),
        ("--address 2001:db8::7", "", "[2001:db8::7]:5006", "[2001:db8::8]:5006"),
        ("--address 0.0.0.0 --allow-websocket-origin Lab:5006", "", "lab:5006 lab.", "lab.test"),
        ("--allow-websocket-origin *.example.org", "", "a.example.org", "a.example.org.test"),
        ("--allow-websocket-origin *", "", "any.test:81 [2001:db8::8]", ""),
        ("", "a.test,b.test:81", "a.test b.test:81", "c.test"),
    ],
)
def test_a_command_line_allows_its_own_names(monkeypatch, options, variable, allowed, refused):
    """Nothing listens: the server that Panel would start is only asked how it routes."""
    made = []
    panel = SimpleNamespace(main=lambda: made.append(server.HTTPServer(Application())))
    monkeypatch.setitem(sys.modules, "panel.command", panel)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr(serve, "_check_free", lambda *_: None)
    monkeypatch.setattr(serve, "local_addresses", lambda: ["192.0.2.7"])
    monkeypatch.setenv("BOKEH_ALLOW_WS_ORIGIN", variable)
    assert main(["serve", *options.split()]) == 0

    def gets_in(host):
        request = HTTPServerRequest(
            start_line=RequestStartLine("GET", "/", "HTTP/1.1"),
            headers=HTTPHeaders({"Host": host}),
            connection=SimpleNamespace(context=SimpleNamespace(remote_ip="127.0.0.1")),
        )
        # An application without pages answers all that reaches it with an error.
        return made[0].request_callback.find_handler(request).handler_class is ErrorHandler

    assert list(filter(gets_in, f"{allowed} {refused}".split())) == allowed.split()
