from __future__ import annotations

import logging
import signal
import tempfile
from pathlib import Path
from typing import Any

import click

from filterrefine.cli import common
from filterrefine.errors import FilterRefineError


@click.command("serve", short_help="Serve a web page and a read-only SPARQL endpoint.")
@common.source_argument
@click.option("--host", default="127.0.0.1", help="The address to listen on.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, help="0 picks a free one.")
@click.option("--threads", type=click.IntRange(min=1), default=4, help="Queries at once.")
@click.option(
    "--timeout",
    type=click.FloatRange(min=0),
    default=60.0,
    metavar="SECONDS",
    help="The time limit of one query.",
)
@click.option("--max-query-bytes", type=click.IntRange(min=1), default=100_000, help="Refuse longer queries.")
@click.option(
    "--allow-host",
    "allowed_hosts",
    multiple=True,
    metavar="NAME",
    help="Answer to this host name too, beside localhost and the address. Repeat it for more; * is any.",
)
@click.option(
    "--allow-origin",
    "allowed_origins",
    multiple=True,
    metavar="ORIGIN",
    help="Let the web pages of this origin query the endpoint (CORS). Repeat it for more; * is any.",
)
@click.option(
    "--base", metavar="IRI", help="Resolve the relative IRIs of queries against this, not the endpoint's URL."
)
@common.loading_options
def command(source: str, allow_network: bool, strict: bool, **options: Any) -> None:
    """Serve a web page for exploring, and a read-only SPARQL 1.1 endpoint.

    It has no authentication. The header X-Answer-Complete says whether an answer is exact.
    """
    try:
        from filterrefine.server.listening import Endpoint
    except ModuleNotFoundError as error:
        raise FilterRefineError(f"serve needs {error.name}: install filterrefine with its extra 'serve'") from None
    for library in ("rdflib", "waitress.queue"):
        logging.getLogger(library).setLevel(logging.ERROR)
    # Being told to stop ends the server as Ctrl-C does, so that a temporary store is removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Windows cannot delete the file while the threads have it open.
    with tempfile.TemporaryDirectory(prefix="fr-query-", ignore_cleanup_errors=True) as folder:
        # The threads share a file, so an ontology is loaded into one. The page shows its name.
        loaded = Path(folder, f"{Path(source).name.partition('.')[0].strip('-')[:100] or 'store'}.db")
        with (
            common.opened(source, allow_network=allow_network, strict=strict, new_store=loaded, is_patient=True) as kb,
            kb.backend.call({}) as context,
        ):
            kb.backend.engine.require_consistency(context)
        endpoint = Endpoint(loaded if loaded.exists() else source, **options)
        common.say(f"Serving {source} at {endpoint.url}")
        common.say(f"Explore it in a browser at {endpoint.page_url}")
        endpoint.run()
