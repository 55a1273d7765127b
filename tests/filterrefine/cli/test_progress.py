import io
import sys

from filterrefine.cli import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_shows_the_stage_as_plain_text_with_its_count(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with progress.terminal_progress() as report:
        report("reading [bold].ttl", 1234, 5000)
    assert "reading [bold].ttl" in terminal.getvalue()
    assert "1,234" in terminal.getvalue()
