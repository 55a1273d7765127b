"""Starting Python processes that work for this one.

They are plain subprocesses. `multiprocessing` would either run the caller's main module again, or fork its threads and
its SQLite connections, which SQLite does not allow a child to use.
"""

from __future__ import annotations

import os
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import IO, BinaryIO

_PIPE_BYTES = 1 << 20
# The parent deals with Ctrl-C, which reaches the whole group of processes.
_PROGRAM = """
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)
sys.setrecursionlimit({limit})
from {module} import {function}
{function}()
"""


def can_start() -> bool:
    """In a frozen application, `sys.executable` is the application itself."""
    return bool(sys.executable) and not getattr(sys, "frozen", False)


def start(main: Callable[[], object]) -> subprocess.Popen[bytes]:
    """Run a module's function in a process that imports as this one does, with pipes to its input and output."""
    program = _PROGRAM.format(limit=sys.getrecursionlimit(), module=main.__module__, function=main.__name__)
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(path) or "." for path in sys.path)}
    command = [sys.executable, "-P", "-c", program]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)


def widen(pipe: IO[bytes]) -> None:
    """Let the writer get ahead of the reader, where the system allows that."""
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def pipes_to_parent() -> tuple[BinaryIO, BinaryIO]:
    """For the started process: its input and output, moved to where nothing else reads or prints."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    os.close(nowhere)
    return pipes
