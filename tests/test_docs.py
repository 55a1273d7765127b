"""The manual's examples run as printed, and it covers the interface."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import click
import pytest

from filterrefine import KnowledgeBase
from filterrefine.cli import COMMANDS, group
from tests.support.corpus import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8"), re.M | re.S)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "(?:console|python)")], ids=lambda page: page.name)
def test_the_examples_run_as_printed(page, tmp_path):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8")
        assert done.returncode == 0, (command, done.stderr)
        return done.stdout

    if page.name not in ("tutorial.md", "README.md"):
        run("fr-query", "load", "university.db", "data/university.ttl")
    for block in blocks(page, "console"):
        for command, output in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            assert run("bash", "-c", command) == output
    for block in blocks(page, "python"):
        run(sys.executable, "-c", block)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_and_option_is_documented(name):
    command, manual = group.get_command(None, name), "".join(page.read_text(encoding="utf-8") for page in PAGES)
    assert command.help
    assert f"`fr-query {name}" in (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    for one in (command, *getattr(command, "commands", {}).values()):
        for option in (parameter for parameter in one.params if isinstance(parameter, click.Option)):
            assert option.help, option.name
            assert max(option.opts, key=len) in manual


def test_each_method_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in vars(KnowledgeBase) if not name.startswith("_") and f"{name}(" not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), (name, anchor)
