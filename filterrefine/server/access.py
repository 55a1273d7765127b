"""Which host names the server answers to, and which other web origins may read the endpoint."""

from __future__ import annotations

import ipaddress
import re
import socket
from collections.abc import Iterable

from flask import Response, request
from werkzeug.exceptions import Forbidden

from filterrefine.errors import InputError

ANY = "*"
LOOPBACK = ("localhost", "127.0.0.1", "::1")

_WILDCARD_ADDRESSES = frozenset(("0.0.0.0", "::"))
_AUTHORITY = re.compile(r"(?:\[(?P<address>[0-9a-f:.]+)\]|(?P<name>[\w.-]+))(?::(?P<port>[0-9]{1,5}))?", re.IGNORECASE)
_DEFAULT_PORTS = {"http": "80", "https": "443"}
_EXPOSED = "X-Answer-Complete, X-Incomplete-Reason, X-Query-Warning"


def own_hosts(bound: str) -> list[str]:
    """The names by which a server that listens on this address is reached."""
    bound = bound or "0.0.0.0"
    is_everywhere = _host_of(bound) in _WILDCARD_ADDRESSES
    names = [bound, *LOOPBACK, *([socket.gethostname()] if is_everywhere else [])]
    return [name for name in names if _host_of(name)]


class Hosts:
    """Refuses requests for other hosts. Else a web page could point its own name here and read the store.

    Ports are not compared, since tunnels and proxies change them. `0.0.0.0` or `::` stands for every IP address.
    """

    def __init__(self, allowed: Iterable[str]) -> None:
        self._allowed = set[str]()
        for name in [allowed] if isinstance(allowed, str) else allowed:
            host = name if name == ANY else _host_of(name)
            if host is None:
                raise InputError(f"{name!r} is not a host; give a name or an address, such as kb.example.org")
            self._allowed.add(host)

    def check(self) -> None:
        given = request.headers.get("Host")
        if given is None or ANY in self._allowed:  # every browser sends the header
            return
        host = _host_of(given)
        if host in self._allowed or (host and _address(host) and self._allowed & _WILDCARD_ADDRESSES):
            return
        raise Forbidden(f"this server does not answer to the host {given[:200]!a}; --allow-host adds one")


class Origins:
    """Cross-origin resource sharing (CORS) for the origins that are allowed."""

    def __init__(self, allowed: Iterable[str]) -> None:
        self._allowed = set(map(_origin, [allowed] if isinstance(allowed, str) else allowed))

    def share(self, response: Response) -> Response:
        if self._allowed:
            response.vary.add("Origin")
        origin = ANY if ANY in self._allowed else request.headers.get("Origin")
        if origin in self._allowed:
            response.headers["Access-Control-Allow-Origin"] = origin
            response.headers["Access-Control-Expose-Headers"] = _EXPOSED
            if request.method == "OPTIONS":
                response.headers["Access-Control-Allow-Methods"] = "GET, POST"
                response.headers["Access-Control-Allow-Headers"] = "Accept, Content-Type"
                response.headers["Access-Control-Max-Age"] = "600"
        return response


def _address(text: str) -> str | None:
    try:
        return str(ipaddress.ip_address(text))
    except ValueError:
        return None


def _host_of(authority: str) -> str | None:
    """One spelling for each host, without the port. None if this is no host."""
    if address := _address(authority):
        return address
    match = _AUTHORITY.fullmatch(authority)
    if match is None:
        return None
    if match["address"]:
        return _address(match["address"])
    try:
        return match["name"].lower().removesuffix(".").encode("idna").decode() or None
    except UnicodeError:
        return None


def _origin(text: str) -> str:
    """As a browser writes it in the Origin header."""
    if text == ANY:
        return text
    scheme, _, authority = text.lower().removesuffix("/").partition("://")
    match, host = _AUTHORITY.fullmatch(authority), _host_of(authority)
    if not (match and host and re.fullmatch(r"[a-z][a-z0-9+.-]*", scheme)):
        raise InputError(f"{text!r} is not an origin; give a scheme and a host, such as https://example.org, or *")
    port = "" if match["port"] in (None, _DEFAULT_PORTS.get(scheme)) else f":{match['port']}"
    return f"{scheme}://{f'[{host}]' if ':' in host else host}{port}"
