import gc
import gzip
import io
import os
import pickle
import sqlite3
import sys
import threading
from contextlib import closing
from urllib.parse import urljoin

import pytest
import rdflib

from filterrefine.errors import InputError
from filterrefine.reading.iris import resolved
from filterrefine.reading.sources import expand, is_store
from tests.support.reading import EX, triples_of, turtle
from tests.support.syntaxes import SMALL


def database(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE t (x)")
    return path


def test_a_folder_gives_what_may_be_data_in_order(desk):
    data = {
        "B.TTL": "damaged",
        "a file.txt": SMALL["Turtle"],
        "data.json": SMALL["JSON-LD"],
        "dump.gz": gzip.compress(SMALL["N-Triples"].encode()),
        "latin": SMALL["Turtle"].encode("latin-1"),
        "terms.obo": "format-version: 1.2",
        "z/ü.xml": SMALL["OWL/XML"],
    }
    others = {
        ".hidden.ttl": SMALL["Turtle"],
        ".git/x.ttl": SMALL["Turtle"],
        "old.ttl~": SMALL["Turtle"],
        "README": "# Title\nSome words.",
        "catalog-v001.xml": "<?xml version='1.0'?><catalog/>",
        "index.html": "<!DOCTYPE html><html></html>",
        "package.json": '{"name": "x"}',
        "picture.png": b"\x89PNG\r\n\x1a\n\0\0",
        "query.rq": f"PREFIX : <{EX}> SELECT * {{}}",
        "table.csv": "a,b\n1,2\n",
    }
    for name, content in (data | others).items():
        desk.write(content, name)
    database(desk.folder / "store.db")
    (desk.folder / "z" / "loop").symlink_to(desk.folder)
    assert [source.name for source in expand([desk.folder])] == [str(desk.folder / name) for name in data]


def test_bad_inputs(desk):
    (desk.folder / "empty").mkdir()
    for given, message in [
        (desk.folder / "absent.ttl", "absent.ttl: no such file"),
        (desk.folder / "empty", "has no ontology"),
        (database(desk.folder / "store.owl"), "is a SQLite database"),
        ("https://example.invalid/o.owl", "must be local files"),
        ("x" * 5000, "too long"),
        ("", "not a file name"),
        (7, "not int"),
    ]:
        with pytest.raises(InputError, match=message):
            expand([given])


def test_stores_are_told_by_content(desk):
    assert is_store(database(desk.folder / "store.owl"))
    assert not is_store(desk.write(" " * 4096, "text.db"))
    assert not is_store(desk.folder / "absent")


def test_a_file_given_twice_is_read_once(desk):
    path = desk.write(SMALL["Turtle"])
    assert len(expand([path, str(path), desk.folder])) == 1


def test_standard_input_can_be_read_again_elsewhere_and_leaves_nothing(desk, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(SMALL["Manchester"].encode()))))
    (source,) = expand(["-"])
    assert triples_of(source) == triples_of(pickle.loads(pickle.dumps(source))) == desk.triples(SMALL["Turtle"])
    path = source.path
    del source
    gc.collect()
    assert not path.exists()


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="no named pipes here")
def test_a_named_pipe(desk):
    pipe = desk.folder / "pipe"
    os.mkfifo(pipe)
    threading.Thread(target=pipe.write_bytes, args=[SMALL["RDF/XML"].encode()], daemon=True).start()
    assert triples_of(pipe) == desk.triples(SMALL["Turtle"])


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_rdflib_graphs_and_datasets(desk):
    expected = desk.triples(SMALL["Turtle"])
    graph = rdflib.Graph().parse(data=SMALL["Turtle"], format="turtle")
    (dataset := rdflib.Dataset()).parse(data=SMALL["TriG"], format="trig")
    assert triples_of(graph) == triples_of(dataset) == expected
    prefixes = dict(expand([graph])[0].prefixes)
    assert prefixes[""] == EX
    assert "brick" not in prefixes


def test_files_without_statements(desk):
    assert desk.triples("") == desk.triples("# nothing\n") == desk.triples(turtle("")) == desk.triples("[]") == set()


@pytest.mark.parametrize("base", ["http://a/b/c/d;p?q", "http://a", "file:///x/y.owl"])
def test_resolution_agrees_with_urllib(base):
    for reference in [
        "",
        "g",
        "./g",
        "g/",
        "/g",
        "//h/g",
        "?y",
        "g?y#s",
        "#s",
        ".",
        "..",
        "../g",
        "../../../g",
        "g/../h",
    ]:
        assert resolved(reference, base) == urljoin(base, reference), reference
