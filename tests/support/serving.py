"""Running `fr-query serve` on a free port of this machine."""

import subprocess
from contextlib import contextmanager

import pytest

from tests.support.running import COMMAND


@contextmanager
def serving(source, *options):
    """The URL of the endpoint."""
    command = [*COMMAND, "serve", source, "--port", "0", *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server, pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "127.0.0.1")
        try:
            address = next(line for line in server.stderr if line.startswith("Serving")).split()[-1]
            assert address.startswith("http://127.0.0.1:")
            yield address
        finally:
            server.terminate()
        assert "Traceback" not in server.stderr.read()
