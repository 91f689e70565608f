"""What `bft serve` checks and corrects in each request, before Panel sees it."""

import logging
import re
from collections.abc import Sequence
from ipaddress import IPv4Network, IPv6Network, ip_address
from typing import Any

from bokeh.server.util import match_host
from tornado.httputil import HTTPMessageDelegate, HTTPServerRequest, split_host_and_port
from tornado.routing import Router
from tornado.web import Application, RequestHandler

Proxies = Sequence[IPv4Network | IPv6Network]


class Door(Router):
    def __init__(self, application: Application, hosts: Sequence[str], proxies: Proxies) -> None:
        self._application, self._proxies = application, proxies
        # A tunnel or a container may change the port. It is the name that a foreign site can bend.
        self._names = [_name_in(host.removesuffix(":*")) for host in hosts]
        for log in ("access", "application", "general"):
            logging.getLogger(f"tornado.{log}").addFilter(_drop_queries)

    def find_handler(self, request: HTTPServerRequest, **kwargs: Any) -> HTTPMessageDelegate:
        forwarded = request.headers.get("X-Forwarded-For", "")
        request.remote_ip = visitor_address(str(request.remote_ip), forwarded, self._proxies)
        name = _name_in(request.host)
        if name in self._names or any(match_host(name, each) for each in self._names):
            return self._application.find_handler(request, **kwargs)
        return self._application.get_handler_delegate(request, _UnknownHost)


class _UnknownHost(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.set_header("X-Content-Type-Options", "nosniff")
        self.finish(
            "This server does not answer to this name. Whoever runs it can allow the name with:\n"
            f"bft serve --allow-websocket-origin {_as_option(self.request.host)}\n"
        )


def visitor_address(peer: str, forwarded: str, proxies: Proxies) -> str:
    """Each proxy adds its own peer at the end. A visitor may have made up the rest."""
    address = ip_address(peer)
    for entry in reversed(forwarded.split(",")):
        if not any(address in proxy for proxy in proxies):
            break
        try:
            address = ip_address(entry.strip())
        except ValueError:  # the proxy names nobody, so the request counts as its own
            break
    return str(address)


def _name_in(host: str) -> str:
    return split_host_and_port(host.lower())[0].removesuffix(".")


def _as_option(host: str) -> str:
    """People paste the command, so it repeats nothing that a shell would act on."""
    return host if re.fullmatch(r"[\w.:\[\]-]+", host) else "NAME"


def _drop_queries(record: logging.LogRecord) -> bool:
    """A query may hold an older link's secret, an invitation, or someone's data."""
    record.msg, record.args = re.sub(r"\?\S+", "?...", record.getMessage()), ()
    return True
