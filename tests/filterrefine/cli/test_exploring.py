import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from unittest.mock import Mock

import pytest
from click.shell_completion import ShellComplete
from click.testing import CliRunner

from filterrefine import KnowledgeBase
from filterrefine.cli import COMMANDS, group
from filterrefine.cli.examples import EXAMPLES
from tests.support.corpus import ROOT
from tests.support.stores import write_turtle

TEXT = """
@prefix other: <http://other.org/> .
:C1 rdfs:label "dog"@en, "Hund"@de ; rdfs:subClassOf :C2 . :C2 rdfs:label "animal\\u001b[31m" .
:C3 rdfs:label "dog"@en ; rdfs:subClassOf :C1, owl:Nothing .
other:Cow a owl:Class . <http://example.org/C$(ls)> a owl:Class .
:rex a :C1 ; rdfs:label "Rex" ; :chases :rabbit . :chases a owl:ObjectProperty .
"""


def run(*arguments):
    return CliRunner().invoke(group, list(map(str, arguments)), prog_name="fr-query", catch_exceptions=False)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exploring")
    with KnowledgeBase.open(folder / "kb.db") as kb:
        kb.load(write_turtle(folder / "kb.ttl", TEXT))
    return folder / "kb.db"


@pytest.mark.parametrize(
    "arguments",
    [
        ["info"],
        ["subclasses", "C2", "--direct"],
        ["superclasses", "C1", "--equivalent"],
        ["types", "--direct"],
        ["sparql", "SELECT ?c { :rex a ?c }"],
        ["classify"],
        ["check"],
        ["explain", "C1 SubClassOf C2"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_labels_take_the_place_of_names_and_stay_text(store, arguments):
    command, *rest = arguments
    plain, english, german = (run(command, store, *rest, *flags) for flags in ([], ["--labels"], ["--language", "de"]))
    assert (plain.exit_code, english.exit_code, german.exit_code) == (0, 0, 0)
    assert "dog" not in plain.stdout and "dog" in english.stdout and "\x1b" not in english.stdout
    assert "Hund" in german.stdout or command == "check"


def test_a_shared_label_gets_the_name_too(store):
    assert "  'dog' (:C1) SubClassOf 'animal\\u001B[31m'" in run("explain", store, "rex", "C2", "--labels").stdout


@pytest.mark.parametrize("arguments", [["instances", "C1"], ["subclasses", "C2"], ["classify"], ["info"]])
def test_machine_formats_keep_iris(store, arguments):
    plain, labelled = (run(arguments[0], store, *arguments[1:], "--format", "json", *f) for f in ([], ["--labels"]))
    assert json.loads(plain.stdout) == json.loads(labelled.stdout)


def test_the_statuses(store, tmp_path):
    assert run("subclasses", store, "C1", "--direct", "--equivalent").exit_code == 2
    assert run("explain", store, "C1").exit_code == 1
    assert run("explain", store, "C2 SubClassOf C1").exit_code == 0
    importing = write_turtle(tmp_path / "a.ttl", TEXT + ":o owl:imports :absent .")
    result = run("superclasses", importing, "C1", "--direct")
    assert (result.exit_code, "C2" in result.stdout, "C2" in result.stderr) == (4, False, True)
    inconsistent = write_turtle(tmp_path / "b.ttl", TEXT + ":rex a :C3 .")
    assert (run("subclasses", inconsistent, "C1").exit_code, run("info", inconsistent).exit_code) == (3, 0)


def test_the_help_has_whole_summaries_and_the_defaults():
    assert "...\n" not in run("--help").stdout.partition("Commands:")[2]
    words = " ".join(run("instances", "--help").stdout.split())
    assert all(f"[default: {default}]" in words for default in ("both", "bounds", "tableau"))


def test_one_statement_is_counted_in_the_singular(tmp_path):
    store, file = tmp_path / "a.db", write_turtle(tmp_path / "a.ttl", ":rex a :Dog .")
    counts = [run(command, store, file).stderr.rpartition(": ")[2] for command in ("load", "remove", "remove")]
    assert counts == ["added 1 statement\n", "removed 1 statement\n", "removed 0 statements\n"]


@pytest.mark.parametrize(
    ("arguments", "name", "written"),
    [
        (["export"], "a.nt.gz", "turtle"),
        (["export", "--format", "ntriples"], "a.nt.gz", "ntriples"),
        (["island", "rex"], "a.PNG", "turtle"),
        (["approximate"], "a.ofn", "dl"),
        (["export"], "a.txt", None),
        (["island", "rex"], "a.svg", None),
    ],
)
def test_an_output_that_is_not_what_its_name_promises_gets_a_warning(arguments, name, written, tmp_path):
    result = run(arguments[0], write_turtle(tmp_path / "a.ttl", TEXT), *arguments[1:], "-o", tmp_path / name)
    assert (result.exit_code, (tmp_path / name).exists()) == (0, True)
    assert f"in the format {written};" in result.stderr if written else "warning" not in result.stderr


def test_each_help_ends_with_examples_that_run(tmp_path, monkeypatch):
    assert set(EXAMPLES) == set(COMMANDS)
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("filterrefine.server.listening.Endpoint", endpoint := Mock())
    monkeypatch.setattr("signal.signal", lambda *_: None)
    for command, examples in EXAMPLES.items():
        assert [line.strip() for line in run(command, "--help").stdout.splitlines()[-len(examples) :]] == examples
        for example in examples if command != "completion" else ():
            result = run(*shlex.split(example)[1:])
            assert (result.exit_code, "Not entailed" in result.stdout) == (0, False), (example, result.stderr)
    assert (endpoint.call_args.kwargs["port"], endpoint.return_value.run.called) == (8080, True)


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("su", ["subclasses", "superclasses"]),
        ("types STORE --di", ["--direct"]),
        ("instances STORE C", ["C1", "C2", "C3", "Cow"]),
        ("subclasses STORE other:", ["other:Cow"]),
        ("subclasses STORE :C1", [":C1"]),
        ("subclasses STORE absent:", []),
        ("types STORE r", ["rabbit", "rex"]),
        ("explain STORE ch", ["chases"]),
        ("island STORE rex --query Co", ["Cow"]),
        ("instances FILE C", []),
        ("instances ~nobody-at-all/kb.db C", []),
        ("instances STORE \udcff", []),
        ("load kb", ["file"]),
    ],
    ids=ascii,
)
def test_completions(store, line, offered):
    places = {"STORE": str(store), "FILE": str(store.with_suffix(".ttl"))}
    *words, typed = (places.get(word, word) for word in line.split())
    items = ShellComplete(group, {}, "fr-query", "_FR_QUERY_COMPLETE").get_completions(words, typed)
    assert [item.value if item.type == "plain" else item.type for item in items] == offered


# What each shell does for a press of the tab key.
PRESSES = {
    "bash": 'COMP_WORDS=(fr-query types "$STORE" re); COMP_CWORD=3; _fr_query_completion fr-query; echo $COMPREPLY',
    "zsh": 'compadd() { echo $completions }; words=(fr-query types "$STORE" re); CURRENT=4; _fr_query_completion',
    "fish": 'complete --do-complete "fr-query types $STORE re"',
}


@pytest.mark.parametrize("shell", PRESSES)
def test_the_example_for_each_shell_completes_a_name(store, shell, tmp_path):
    if not shutil.which(shell):
        pytest.skip(f"{shell} is not installed")
    (example,) = (line for line in EXAMPLES["completion"] if shell in line)
    script = "compdef() { :; }; " * (shell == "zsh") + f"{example}; {PRESSES[shell]}"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "STORE": str(store), "HOME": str(tmp_path)}
    done = subprocess.run([shell, "-c", script], env=environment, capture_output=True, encoding="utf-8", check=False)
    assert done.stdout.split() == ["rex"], done.stderr
