from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
import rdflib
from rdflib.plugins.stores.sparqlstore import SPARQLStore
from SPARQLWrapper import JSON, POST, XML, SPARQLWrapper

from filterrefine import KnowledgeBase, context
from filterrefine.errors import InputError
from filterrefine.server.access import own_hosts
from filterrefine.server.app import create_app
from tests.support.serving import serving
from tests.support.sparql import EXAMPLE
from tests.support.stores import write_turtle

EX = rdflib.Namespace(EXAMPLE)
SIZE = 40
TEXT = ":A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D . " + " ".join(
    f":i{i} a :A ; :n {i} ." for i in range(SIZE)
)
QUERY = "SELECT ?x { ?x a :D ; :n 1 }"
JAVA = "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2"
SD = rdflib.Namespace("http://www.w3.org/ns/sparql-service-description#")


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("endpoint")
    with KnowledgeBase.open(folder / "kb.db") as kb:
        kb.load(write_turtle(folder / "kb.ttl", TEXT))
    return folder / "kb.db"


@pytest.fixture(scope="module")
def url(store):
    with serving(store.with_suffix(".ttl"), "--allow-host", "kb.test", "--allow-origin", "https://app.test") as address:
        yield address


@pytest.fixture
def client(store):
    return create_app(store, max_query_bytes=1000).test_client()


def test_sparqlwrapper(url):
    wrapper = SPARQLWrapper(url, returnFormat=JSON)
    wrapper.setQuery(QUERY)
    assert wrapper.queryAndConvert()["results"]["bindings"] == [{"x": {"type": "uri", "value": f"{EXAMPLE}i1"}}]
    wrapper.setMethod(POST)
    wrapper.setReturnFormat(XML)
    wrapper.setQuery("CONSTRUCT WHERE { ?x a :D }")
    assert len(wrapper.queryAndConvert()) == SIZE


def test_rdflib_sparql_store(url):
    graph = rdflib.Graph(SPARQLStore(url))
    assert [row.x for row in graph.query(QUERY)] == [EX.i1]
    assert len(set(graph.subjects(rdflib.RDF.type, EX.D))) == SIZE


def test_eight_clients_at_once(url):
    def ask(number):
        wrapper = SPARQLWrapper(url, returnFormat=JSON)
        wrapper.setQuery(f"SELECT (COUNT(*) AS ?c) {{ ?x a [ owl:unionOf (:B :C) ] ; :n ?n FILTER(?n < {number}) }}")
        return int(wrapper.queryAndConvert()["results"]["bindings"][0]["c"]["value"])

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(ask, range(SIZE))) == list(range(SIZE))


@pytest.mark.parametrize(
    ("query", "accept", "media_type"),
    [
        (QUERY, None, "application/sparql-results+json"),
        (QUERY, "text/html, */*;q=0.1", "application/sparql-results+json"),
        (QUERY, "application/sparql-results+json;q=0.5, text/csv; charset=utf-8", "text/csv"),
        (QUERY, "application/sparql-results+xml", "application/sparql-results+xml"),
        (QUERY, JAVA, "application/sparql-results+json"),
        (QUERY, "*", "application/sparql-results+json"),
        (QUERY, "text/csv;q=.9, application/json;Q=.1", "text/csv"),
        ("DESCRIBE :i1", JAVA, "text/turtle"),
        ("DESCRIBE :i1", "*/*", "text/turtle"),
        ("DESCRIBE :i1", "application/n-triples", "application/n-triples"),
    ],
)
def test_negotiation(client, query, accept, media_type):
    headers = {"Accept": accept} if accept else {}
    with client.post("/sparql", data=query, content_type="application/sparql-query", headers=headers) as response:
        assert (response.status_code, response.mimetype) == (200, media_type)
        assert response.headers["X-Answer-Complete"] == "true"
        assert "i1" in response.text


@pytest.mark.parametrize(
    ("request_", "status", "message"),
    [
        ({"method": "POST", "data": {"limit": "1"}}, 400, "exactly one"),
        ({"query_string": {"query": [QUERY, QUERY]}}, 400, "exactly one"),
        ({"query_string": {"update": "CLEAR ALL"}}, 403, "read-only"),
        ({"query_string": {"query": "SELECT * { ?x }"}}, 400, "line 1, column 15"),
        ({"query_string": {"query": "ASK { SERVICE <urn:other> {} }"}}, 400, "SERVICE"),
        ({"query_string": {"query": "DELETE WHERE { ?s ?p ?o }"}}, 400, "updates"),
        ({"query_string": {"query": QUERY}, "headers": {"Accept": "image/png"}}, 406, "text/csv"),
        ({"query_string": {"query": QUERY + " " * 1000}}, 413, "1,000 bytes"),
        ({"method": "POST", "data": {"query": " " * 100_000}}, 413, "exceeds"),
        ({"method": "POST", "data": {"update": "CLEAR ALL"}}, 403, "read-only"),
        ({"method": "POST", "data": "CLEAR ALL", "content_type": "application/sparql-update"}, 403, "read-only"),
        ({"method": "POST", "data": b"\xff", "content_type": "application/sparql-query"}, 400, "UTF-8"),
        ({"method": "POST", "data": QUERY, "content_type": "text/plain"}, 415, "application/sparql-query"),
        ({"query_string": {"query": QUERY, "named-graph-uri": "g"}}, 400, "named-graph-uri 'g' is not an absolute"),
        ({"method": "PUT"}, 405, "not allowed"),
    ],
)
def test_refusals(client, request_, status, message):
    response = client.open("/sparql", **request_)
    assert (response.status_code, response.mimetype) == (status, "text/plain")
    assert message in response.text


def test_a_slow_query_is_cut_short_and_marked(store, monkeypatch):
    monkeypatch.setattr("filterrefine.context.OVERTIME_SECONDS", 0.1)
    client = create_app(store, timeout=0.1).test_client()
    query = "SELECT (COUNT(*) AS ?c) { " + " ".join(f"{{ ?x{i} :n ?n{i} }}" for i in range(8)) + " }"
    with client.get("/", query_string={"query": query}) as response:
        assert (response.headers["X-Answer-Complete"], response.json["results"]["bindings"]) == ("false", [])
        assert "time limit" in response.headers["X-Incomplete-Reason"]


def test_a_query_that_cannot_start_in_time_is_refused_and_the_thread_recovers(client, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(context, "OVERTIME_SECONDS", -1000)
        assert client.get("/", query_string={"query": QUERY}).status_code == 503
    with client.get("/", query_string={"query": QUERY}) as response:
        assert "i1" in response.text


def test_a_load_shows_in_the_next_answer(tmp_path):
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        kb.load(write_turtle(tmp_path / "kb.ttl", ":a :n 1 ."))
        client = create_app(tmp_path / "kb.db").test_client()
        for expected in (False, True):
            with client.get("/", query_string={"query": "ASK { :b :n 1 }"}) as response:
                assert response.json["boolean"] is expected
            kb.load(write_turtle(tmp_path / "kb.ttl", ":b :n 1 ."))


def test_warnings_come_in_a_header(client):
    with client.get("/", query_string={"query": "ASK { ?x a :Ünknown }"}) as response:
        assert "no class" in response.headers["X-Query-Warning"]


@pytest.mark.parametrize(("host", "status"), [("localhost:1", 200), ("kb.test", 200), ("other.test", 403)])
def test_the_command_checks_the_host_and_allows_the_origin(url, host, status):
    with closing(HTTPConnection(urlsplit(url).netloc)) as connection:
        connection.request("GET", "/sparql?query=ASK%7B%7D", headers={"Host": host, "Origin": "https://app.test"})
        response = connection.getresponse()
        assert (response.status, response.headers["Access-Control-Allow-Origin"]) == (status, "https://app.test")


@pytest.mark.parametrize(
    ("allowed", "accepted", "refused"),
    [
        (
            own_hosts("127.0.0.1"),
            ["127.0.0.1:8000", "LocalHost", "localhost.:80", "[::1]:8000", "[0:0:0:0:0:0:0:1]"],
            ["other.test", "localhost.other.test", "127.0.0.1.other.test", "localhost@other.test", "192.0.2.1", ""],
        ),
        (own_hosts("192.0.2.1"), ["192.0.2.1:8000", "localhost"], ["192.0.2.2"]),
        (own_hosts("0.0.0.0"), ["192.0.2.1", "[2001:db8::1]:8000", "localhost"], ["other.test"]),
        (own_hosts("::"), ["192.0.2.1", "[2001:db8::1]:8000"], ["other.test"]),
        (["KB.test:8443", "bücher.test"], ["kb.test", "xn--bcher-kva.test"], ["sub.kb.test", "localhost"]),
        ("kb.test", ["kb.test"], ["k"]),
        (["*"], ["other.test"], []),
        (None, ["other.test", "under_score", ""], []),
    ],
)
def test_hosts(store, allowed, accepted, refused):
    client = create_app(store, allowed_hosts=allowed).test_client()
    for host in (*accepted, *refused):
        for path in ("/", "/sparql", "/sparql?query=ASK{}"):
            with client.get(path, environ_overrides={"HTTP_HOST": host}) as response:
                assert response.status_code == (200 if host in accepted else 403), host
                assert ("--allow-host" in response.text) == (host in refused)


@pytest.mark.parametrize(
    ("allowed", "origin", "shared"),
    [
        ([], "https://app.test", None),
        (["https://App.test:443/"], "https://app.test", "https://app.test"),
        (["https://app.test", "http://[::1]:3000"], "http://[::1]:3000", "http://[::1]:3000"),
        (["https://app.test"], "http://app.test", None),
        (["https://app.test"], "https://app.test.other.test", None),
        (["*"], "https://app.test", "*"),
    ],
)
def test_origins(store, allowed, origin, shared):
    client, headers = create_app(store, allowed_origins=allowed).test_client(), {"Origin": origin}
    for query in (QUERY, "not SPARQL"):
        with client.get("/sparql", query_string={"query": query}, headers=headers) as response:
            assert response.headers.get("Access-Control-Allow-Origin") == shared
            assert ("X-Answer-Complete" in response.headers.get("Access-Control-Expose-Headers", "")) == bool(shared)
            assert ("Origin" in response.vary) == bool(allowed)
    preflight = client.options("/sparql", headers=headers)
    assert ("Content-Type" in preflight.headers.get("Access-Control-Allow-Headers", "")) == bool(shared)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"allowed_hosts": ["http://kb.test"]}, "not a host"),
        ({"allowed_origins": ["app.test"]}, "not an origin"),
        ({"allowed_origins": ["https://app.test/page"]}, "not an origin"),
        ({"base": "relative/"}, "not an absolute IRI"),
    ],
)
def test_bad_options(store, options, message):
    with pytest.raises(InputError, match=message):
        create_app(store, **options)


@pytest.mark.parametrize(
    ("path", "accept"),
    [("/sparql", "*/*"), ("/sparql", JAVA), ("/sparql", "application/ld+json"), ("/", "application/rdf+xml")],
)
def test_service_description(client, path, accept):
    with client.get(path, base_url="https://kb.test/mounted", headers={"Accept": accept}) as response:
        graph = rdflib.Graph().parse(data=response.text, format=response.mimetype)
    service = graph.value(None, rdflib.RDF.type, SD.Service)
    assert str(graph.value(service, SD.endpoint)) == "https://kb.test/mounted/sparql"
    assert graph.value(service, SD.supportedLanguage) == SD.SPARQL11Query
    assert graph.value(service, SD.defaultEntailmentRegime).endswith("OWL-Direct")


@pytest.mark.parametrize(
    ("base", "query", "expected"),
    [
        (None, "SELECT ?x { BIND(<a> AS ?x) }", "http://localhost/a"),
        (None, 'SELECT ?x { BIND(IRI("#a") AS ?x) }', "http://localhost/sparql#a"),
        (EXAMPLE, "SELECT ?x { ?x <n> 1 }", EXAMPLE + "i1"),
        ("http://other.test/", f"BASE <{EXAMPLE}> SELECT ?x {{ ?x <n> 1 }}", EXAMPLE + "i1"),
    ],
)
def test_base(store, base, query, expected):
    with create_app(store, base=base).test_client().get("/", query_string={"query": query}) as response:
        assert [row["x"]["value"] for row in response.json["results"]["bindings"]] == [expected]


@pytest.mark.parametrize(
    ("query", "dataset", "expected"),
    [
        ("SELECT ?x { ?x :n 1 }", {"default-graph-uri": ""}, "abc"),
        ("SELECT ?x { ?x :n 1 }", {"default-graph-uri": ["urn:a", "urn:b"]}, "ab"),
        ("SELECT ?x FROM <urn:b> { ?x :n 1 }", {"default-graph-uri": "urn:a"}, "a"),
        ("SELECT ?x { ?x :n 1 }", {"default-graph-uri": "urn:absent"}, ""),
        ("SELECT ?x { ?x :n 1 }", {"named-graph-uri": "urn:a"}, ""),
        ("SELECT ?x { GRAPH ?g { ?x :n 1 } }", {"default-graph-uri": "urn:a"}, ""),
        ("SELECT ?x FROM NAMED <urn:a> { GRAPH ?g { ?x :n 1 } }", {"named-graph-uri": ["urn:b", "urn:c"]}, "bc"),
    ],
)
def test_dataset_parameters(tmp_path, query, dataset, expected):
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        for name in "abc":
            kb.load(write_turtle(tmp_path / "kb.ttl", f":{name} :n 1 ."), graph=f"urn:{name}")
    client = create_app(tmp_path / "kb.db").test_client()
    for request in (
        {"query_string": {"query": query, **dataset}},
        {"method": "POST", "data": {"query": query, **dataset}},
        {"method": "POST", "data": query, "content_type": "application/sparql-query", "query_string": dataset},
    ):
        with client.open("/sparql", **request) as response:
            assert sorted(row["x"]["value"][-1] for row in response.json["results"]["bindings"]) == list(expected)
