"""Running the command as a user does."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "filterrefine"]


def fr_query(*arguments, **options):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=120, **options
    )
