import ctypes
import sys
from types import SimpleNamespace

import psutil

from filterrefine.evaluation.memory import peak_megabytes


def test_the_peak_stays_after_memory_is_freed():
    block = b"x" * 50_000_000
    resident = psutil.Process().memory_info().rss / 1e6
    del block
    assert 0.95 * resident < peak_megabytes() < 100 * resident


def test_windows_is_asked_without_the_resource_module(monkeypatch):
    """The stand-in fills the structure as psapi.h lays it out: two 32-bit numbers, and then eight sizes."""

    def get_process_memory_info(process, counters, size):
        assert size == 8 + 8 * ctypes.sizeof(ctypes.c_size_t)
        ctypes.c_size_t.from_address(ctypes.cast(counters, ctypes.c_void_p).value + 8).value = 123_000_000
        return 1

    psapi = SimpleNamespace(GetProcessMemoryInfo=get_process_memory_info)
    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(psapi=psapi), raising=False)
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.setattr(sys, "platform", "win32")
    assert peak_megabytes() == 123
