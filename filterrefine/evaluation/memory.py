"""The peak resident memory of this process, which each system reports in its own way."""

import re
import sys
from contextlib import suppress
from pathlib import Path


def peak_megabytes() -> float:
    if sys.platform == "win32":
        import ctypes

        class Counters(ctypes.Structure):
            """PROCESS_MEMORY_COUNTERS of psapi.h."""

            _fields_ = (
                ("size", ctypes.c_uint32),
                ("page_faults", ctypes.c_uint32),
                ("peak_working_set", ctypes.c_size_t),
                ("others", ctypes.c_size_t * 7),
            )

        counters, this_process = Counters(ctypes.sizeof(Counters)), ctypes.c_void_p(-1)
        if not ctypes.windll.psapi.GetProcessMemoryInfo(this_process, ctypes.byref(counters), counters.size):
            raise ctypes.WinError()
        peak = int(counters.peak_working_set)
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        # On Linux, getrusage includes the peak of the parent.
        with suppress(OSError):
            if own := re.search(rb"VmHWM:\s*(\d+) kB", Path("/proc/self/status").read_bytes()):
                peak = int(own[1]) * 1024
    return peak / 1e6
