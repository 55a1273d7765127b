"""Running the endpoint on waitress."""

from __future__ import annotations

import os
import socket
from collections.abc import Iterable
from typing import Any

import waitress

from filterrefine.errors import InputError
from filterrefine.server.access import own_hosts
from filterrefine.server.app import DEFAULT_QUERY_BYTES, create_app, request_limit


class Endpoint:
    """Listens from the moment it is made, and answers while `run` runs."""

    def __init__(
        self,
        store: str | os.PathLike[str],
        *,
        host: str = "127.0.0.1",
        port: int = 8000,
        threads: int = 4,
        max_query_bytes: int = DEFAULT_QUERY_BYTES,
        allowed_hosts: Iterable[str] = (),
        **options: Any,
    ) -> None:
        """It answers to its own address, to localhost and to `allowed_hosts`."""
        hosts = [*own_hosts(host), *allowed_hosts]
        app = create_app(store, max_query_bytes=max_query_bytes, allowed_hosts=hosts, **options)
        is_ipv6 = ":" in host
        try:
            listener = socket.create_server((host, port), family=socket.AF_INET6 if is_ipv6 else socket.AF_INET)
        except OSError as error:
            raise InputError(f"cannot listen on {host}, port {port}: {error.strerror or error}") from None
        self.page_url = f"http://{f'[{host}]' if is_ipv6 else host}:{listener.getsockname()[1]}/"
        self.url = self.page_url + "sparql"
        limit = request_limit(max_query_bytes)
        self._server = waitress.create_server(
            app,
            sockets=[listener],
            threads=threads,
            max_request_body_size=limit,
            max_request_header_size=limit,
            channel_request_lookahead=1,  # so that the page can tell that a client has left
            ident="filterrefine",
        )

    def run(self) -> None:
        """Serve until Ctrl-C."""
        try:
            self._server.run()
        finally:
            self._server.close()
