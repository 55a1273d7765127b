"""What the page is told, without a browser."""

import time
from collections import Counter

import pytest
import rdflib

from filterrefine import KnowledgeBase
from filterrefine.server.app import create_app
from filterrefine.server.page import queries
from sroiq.concepts import NOTHING, THING
from tests.support.corpus import ROOT
from tests.support.sparql import EXAMPLE as EX
from tests.support.stores import write_turtle

UNIVERSITY = ROOT / "data" / "university.ttl"
U = "http://example.org/university#"
MEMBERS = 130
TEXT = """
    :A rdfs:subClassOf [ owl:unionOf (:B :C) ] . :B rdfs:subClassOf :D . :C rdfs:subClassOf :D .
    :D owl:equivalentClass :Twin ; rdfs:label "dee"@en , "dé"@fr .
    :Empty rdfs:subClassOf :B , [ owl:complementOf :D ] . :Aardvark a owl:Class ; owl:deprecated true .
    :Picky owl:equivalentClass [ owl:onProperty :likes ; owl:allValuesFrom :B ] .
    :Fan rdfs:subClassOf [ owl:onProperty :likes ; owl:allValuesFrom :B ] .
    :E rdfs:subClassOf [ owl:unionOf (:F :G) ] .
    :F rdfs:subClassOf [ owl:onProperty :likes ; owl:allValuesFrom :H ] .
    :G rdfs:subClassOf [ owl:onProperty :likes ; owl:allValuesFrom :I ] .
    :J owl:equivalentClass [ owl:onProperty [ owl:inverseOf :likes ] ; owl:someValuesFrom [ owl:unionOf (:F :G) ] ] .
    :member owl:inverseOf :memberOf . :years a owl:DatatypeProperty ; rdfs:subPropertyOf :age .
    :a a :A , :Fan , [ owl:complementOf :E ] ; owl:sameAs :alias ; :years 7 ; :likes :b . :e a :E ; :likes :a .
    [] a :A ; :likes :b . :hub :member :m000 . :snake_case a :B ; rdfs:label "100% Über" .
""" + " ".join(f":m{i:03} :memberOf :hub . :W{i:03} rdfs:subClassOf :Wide ." for i in range(MEMBERS))


class Page:
    """Calls the routes as the scripts do."""

    def __init__(self, store, **options):
        self.store, self.client = store, create_app(store, **options).test_client()

    def post(self, route, **fields):
        return self.client.post(f"/_page/data/{route}", data=fields)

    def __call__(self, route, **fields):
        response = self.post(route, **fields)
        assert response.status_code == 200, response.text
        return response.json

    def facts(self, term, section, **fields):
        """The property, the text and the source of each."""
        return [
            (
                group["property"] and group["property"]["name"],
                text_of(one["phrase"]),
                "inferred" if one["why"] else "stated",
            )
            for group in self("section", id=term, section=section, **fields)["groups"]
            for one in group["facts"]
        ]


def text_of(phrase):
    return "".join(part if isinstance(part, str) else part.get("name") or part["text"] for part in phrase)


def page_of(folder, source):
    with KnowledgeBase.open(folder / "kb.db") as kb:
        kb.load(write_turtle(folder / "kb.ttl", source) if isinstance(source, str) else source)
    return Page(folder / "kb.db")


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return page_of(tmp_path_factory.mktemp("page"), TEXT)


@pytest.fixture(scope="module")
def university(tmp_path_factory):
    return page_of(tmp_path_factory.mktemp("university"), UNIVERSITY)


@pytest.mark.parametrize("accept", ["text/html,application/xml;q=0.9,*/*;q=0.8", "*/*"])
def test_the_root_is_the_page_unless_it_is_asked_a_query(page, accept):
    with page.client.get("/", headers={"Accept": accept}) as response:
        assert response.mimetype == "text/html"
        assert "script-src 'self';" in response.headers["Content-Security-Policy"]
    with page.client.get("/?query=ASK{}", headers={"Accept": accept}) as response:
        assert (response.mimetype != "text/html", response.headers["X-Answer-Complete"]) == (True, "true")


def test_other_hosts_and_origins_get_nothing_from_the_page(page):
    client = create_app(page.store, allowed_hosts=["localhost"], allowed_origins=["*"]).test_client()
    assert "Access-Control-Allow-Origin" not in client.post("/_page/data/overview").headers
    assert client.post("/_page/data/overview", headers={"Host": "other.test"}).status_code == 403
    assert str(page.store.parent) not in client.post("/_page/data/overview").text


@pytest.mark.parametrize("which", ["page", "university"])
def test_counts_are_those_of_the_instances(which, request):
    page = request.getfixturevalue(which)
    with KnowledgeBase.open(page.store) as kb:
        expected = +Counter({iri: len(kb.instances(f"<{iri}>")) for iri in kb.classify().parents})
    assert page("counts") == {"counts": expected, "reasons": []}


def test_levels_of_the_tree(page):
    top = {one["term"]["name"]: one for one in page("level", id=THING.iri)["classes"]}
    assert (next(iter(top)), list(top)[-1]) == ("owl:Nothing", "Aardvark")
    assert [one["name"] for one in top["D"]["equivalents"]] == ["Twin"]
    assert (top["D"]["hasChildren"], top["H"]["hasChildren"], "Twin" in top) == (True, False, False)
    assert [one["term"]["name"] for one in page("level", id=NOTHING.iri)["classes"]] == ["Empty"]
    assert page("path", id=EX + "Empty")["path"] == [THING.iri, NOTHING.iri, EX + "Empty"]
    assert page("path", id=EX + "B")["path"] == [THING.iri, EX + "D", EX + "B"]
    sizes = [
        len(page("level", id=EX + "Wide", **more)["classes"])
        for more in ({}, {"offset": 100}, {"through": EX + "W110"})
    ]
    assert sizes == [100, 30, 111]


def test_stated_facts_are_those_of_the_file_and_each_other_has_a_proof(university):
    stated, seen = {tuple(map(str, triple)) for triple in rdflib.Graph().parse(UNIVERSITY)}, set()
    for name in ("ada", "cleo", "computing", "survey"):
        for section in ("annotations", "types", "values", "references"):
            for group in university("section", id=U + name, section=section)["groups"]:
                for fact in group["facts"]:
                    other = fact["phrase"][0].get("id") or fact["phrase"][0]["text"]
                    triple = (U + name, group["key"] or str(rdflib.RDF.type), other)[
                        :: -1 if section == "references" else 1
                    ]
                    seen.add(triple)
                    assert (fact["why"] is None) == (triple in stated)
                    if fact["why"]:
                        explanation = university("why", text=fact["why"])
                        assert explanation["entailed"] and explanation["minimal"] and explanation["hasIsland"]
    assert {triple for triple in stated if U + "ada" in triple} < seen
    assert {
        (U + "ada", U + "memberOf", U + "computing"),
        (U + "logicGroup", U + "subOrganizationOf", U + "computing"),
    } < seen


@pytest.mark.parametrize(
    ("name", "section", "expected"),
    [
        ("D", "equivalents", [(None, "Twin", "stated")]),
        ("Empty", "equivalents", [(None, "owl:Nothing", "inferred")]),
        ("A", "superclasses", [(None, "B or C", "stated"), (None, "D", "inferred"), (None, "Twin", "inferred")]),
        ("D", "subclasses", [(None, "B", "stated"), (None, "C", "stated"), (None, "A", "inferred")]),
        ("A", "instances", [(None, "a", "stated"), (None, "alias", "inferred")]),
        (
            "F",
            "axioms",
            [(None, "E SubClassOf F or G", "stated"), (None, "J EquivalentTo inverse likes some (F or G)", "stated")],
        ),
        ("years", "axioms", [(None, "years SubPropertyOf age", "stated")]),
        (
            "a",
            "values",
            [
                ("age", "7", "inferred"),
                ("likes", "b", "stated"),
                ("owl:sameAs", "alias", "stated"),
                ("years", "7", "stated"),
            ],
        ),
    ],
)
def test_sections(page, name, section, expected):
    assert section in [one["name"] for one in page("entity", id=EX + name)["sections"]]
    assert sorted(page.facts(EX + name, section)) == sorted(expected)


def test_each_kind_of_inferred_fact_is_explained(page):
    (blank,) = (name for _, name, _ in page.facts(EX + "b", "references") if name.startswith("_:"))
    asked = [(EX + "alias", "values"), (blank, "types"), (EX + "Empty", "equivalents"), (EX + "A", "superclasses")]
    for term, section in asked:
        claims = [one["why"] for group in page("section", id=term, section=section)["groups"] for one in group["facts"]]
        assert any(claims)
        for claim in filter(None, claims):
            explanation = page("why", text=claim)
            assert explanation["entailed"] and explanation["statements"], claim
            assert explanation["hasIsland"] == (section in ("values", "types"))
            if explanation["hasIsland"]:
                assert page("island", text=claim)["picture"].startswith("<svg")


def test_a_hub_comes_in_pages(page):
    pages = [page.facts(EX + "hub", "values", group=EX + "member", offset=start) for start in range(0, MEMBERS, 20)]
    expected = [("member", f"m{i:03}", "inferred" if i else "stated") for i in range(MEMBERS)]
    assert pages == [expected[start : start + 20] for start in range(0, MEMBERS, 20)]
    island = page("island", text="hub member m129")
    assert (island["individuals"], island["isCut"]) == (MEMBERS + 1, False)
    assert ">m129<" in island["picture"] and "and 126 more like these" in island["picture"]


def test_the_picture_of_a_large_island_has_the_nearest(tmp_path):
    page = page_of(tmp_path, " ".join(f":hub :p{i} :n{i} ." for i in range(40)))
    island = page("island", text="hub p9 n9")
    assert (island["individuals"], island["isCut"], ">n9<" in island["picture"]) == (41, True, True)
    assert island["picture"].count('font-weight="bold"') == 16


def test_pages_of_a_result_make_up_its_download(page):
    question = {"ask": "sparql", "text": "SELECT ?x { :hub :member ?x }"}
    rows = [row for start in (0, 50, 10**9) for row in page("query", offset=start, **question)["rows"]]
    with page.post("download", format="csv", **question) as response:
        assert response.text.split()[1:] == [row["cells"][0]["id"] for row in rows]
    assert len(rows) == MEMBERS


def test_a_slow_result_shows_its_first_page_and_claims_no_more(page, monkeypatch):
    monkeypatch.setattr(queries, "PREVIEW_SECONDS", -1)
    question = {"ask": "sparql", "text": "SELECT * { :hub :member ?x , ?y }"}
    preview, whole = page("query", preview="true", **question), page("query", **question)
    assert preview == {"isPreview": True, "columns": ["x", "y"], "rows": whole["rows"]}
    assert (whole["total"], whole["reasons"]) == (MEMBERS**2, [])


def test_a_result_whose_client_left_is_not_kept(page):
    question, left = (
        {"ask": "sparql", "text": "SELECT * { :hub :member ?u , ?v }"},
        {"waitress.client_disconnected": lambda: True},
    )
    assert page.client.post("/_page/data/query", data=question, environ_overrides=left).status_code == 400
    assert page("query", **question)["total"] == MEMBERS**2


def test_reasoning_stops_when_the_client_leaves(page, monkeypatch):
    def endless(kb, text):
        with kb.backend.call({}) as context:
            while not context.deadline.passed():
                time.sleep(0.01)
            ends.append(context.deadline.end)

    ends, left = [], {"waitress.client_disconnected": lambda: True}
    with monkeypatch.context() as patch:
        patch.setattr(KnowledgeBase, "explain", endless)
        page.client.post("/_page/data/why", data={"text": "a Type D"}, environ_overrides=left)
    assert ends == [0]
    assert page("why", text="a Type D")["entailed"]


def test_the_funnel(university):
    funnel = university("query", ask="instances", text="Professor")["funnel"]
    assert [funnel[key] for key in ("individuals", "candidates", "known", "accepted", "undecided")] == [13, 3, 2, 0, 0]


def test_a_time_limit_is_told(tmp_path):
    page = Page(page_of(tmp_path, UNIVERSITY).store, timeout=0)
    result = page("query", ask="instances", text="Mentor")
    assert (result["total"], result["undecided"][0][0]["name"]) == (0, "ada")
    for told in (result, page("counts"), page("level", id=THING.iri), page("section", id=U + "ada", section="types")):
        assert "time limit" in told["reasons"][0]


@pytest.mark.parametrize(
    ("ask", "text", "rest"),
    [
        ("instances", "A and Nope", "Nope"),
        ("instances", "\n\n A and ) B", ") B"),
        ("subclasses", "A and\n  likes some )", ")"),
        ("instances", 'age value "😀" or Nope', "Nope"),
        ("sparql", "SELECT * {\n  ?x a ) }", ") }"),
        ("why", "A SubClassOf Nope", "Nope"),
        ("instances", "\n  Nope", "Nope"),
        ("superclasses", r"A or 'x\uD800'", r"\uD800'"),
        ("why", r"x\uD800 likes y", r"\uD800 likes y"),
        ("sparql", r'ASK { ?x :age "\u00e9" ) }', ") }"),
        pytest.param("sparql", f"SELECT {' '.join(f'?v{i}' for i in range(2001))} {{}}", "?v1999 ?v2000 {}", id="wide"),
    ],
)
def test_a_mistake_has_its_place(page, ask, text, rest):
    mistake = page("why" if ask == "why" else "query", ask=ask, text=text)["mistake"]
    assert text[mistake["index"] :] == rest
    assert ", column" not in mistake["cause"]


@pytest.mark.parametrize(
    ("typed", "syntax", "first"),
    [
        ("memb", "manchester", "member"),
        ("'DEE", "manchester", "D"),
        (":m12", "sparql", ":m120"),
        ("rdfs:lab", "sparql", "rdfs:label"),
        (f"<{EX}hu", "manchester", "hub"),
        ("0% Ü", "manchester", "snake_case"),
        ("e_c", "manchester", "snake_case"),
        ("m_2", "manchester", None),
    ],
)
def test_completion(page, typed, syntax, first):
    assert [one["text"] for one in page("names", text=typed, syntax=syntax)["matches"][:1]] == [first] * bool(first)


def test_labels_are_in_the_language_of_the_browser(page):
    assert [page("entity", id=EX + "D", language=tags)["term"]["label"] for tags in ("fr-CA,en", "")] == ["dé", "dee"]


@pytest.mark.parametrize("which", ["page", "university"])
def test_each_example_has_an_answer(which, request):
    page = request.getfixturevalue(which)
    examples = page("examples")["examples"]
    assert {one["ask"] for one in examples} >= {"instances", "subclasses", "superclasses", "why", "sparql"}
    for one in examples:
        assert page("why", **one)["entailed"] if one["ask"] == "why" else page("query", **one)["total"], one


def test_obo_identifiers(tmp_path):
    (tmp_path / "x.obo").write_text(
        "ontology: x\n\n[Term]\nid: X:0000001\nname: cell\n\n[Term]\nid: X:0000002\nname: nerve cell\nis_a: X:0000001\n"
    )
    page = page_of(tmp_path, tmp_path / "x.obo")
    matches = [
        page("names", text=text, syntax=syntax)["matches"][0]
        for text, syntax in (("nerve", "sparql"), ("X:0000002", "manchester"))
    ]
    assert [(one["text"], one["term"]["name"]) for one in matches] == [
        ("X:0000002",) * 2,
        ("'nerve cell'", "X:0000002"),
    ]


def test_an_inconsistent_store_shows_its_conflict_and_what_is_stated(tmp_path):
    page = page_of(tmp_path, ":A owl:disjointWith :B . :a a :A , :B ; :p :b .")
    assert page("overview")["consistency"] == "inconsistent"
    assert sorted(text_of(one["phrase"]) for one in page("conflict")["statements"]) == [
        "A DisjointWith B",
        "a Type A",
        "a Type B",
    ]
    assert page.facts(EX + "a", "values") == [("p", "b", "stated")]
    assert page.facts(EX + "A", "instances") == [(None, "a", "stated")]
    assert "inconsistent" in page("section", id=EX + "a", section="types")["reasons"][0]
    assert [page.post(route, ask="instances", text="A").status_code for route in ("query", "level", "counts")] == [
        409
    ] * 3


@pytest.mark.parametrize(
    ("route", "fields", "status"),
    [
        ("nothing", {}, 404),
        ("entity", {"id": EX + "nobody"}, 404),
        ("entity", {"id": '"dee"@en'}, 404),
        ("section", {"id": EX + "a", "section": "nothing"}, 404),
        ("section", {"id": EX + "a", "section": "types", "offset": "-1"}, 400),
        ("section", {"id": EX + "A", "section": "values"}, 404),
        ("query", {"ask": "nothing"}, 400),
        ("query", {"ask": "instances", "text": "A" * 100_001}, 413),
        ("download", {"ask": "instances", "text": "A", "format": "turtle"}, 400),
        ("island", {"text": "B SubClassOf D"}, 400),
        ("overview", {"language": "not a tag"}, 400),
    ],
)
def test_bad_requests(page, route, fields, status):
    response = page.post(route, **fields)
    assert (response.status_code, response.mimetype) == (status, "text/plain")


@pytest.mark.parametrize(
    ("ask", "text", "direct", "expected"),
    [
        ("instances", "Faculty", "true", ["cleo"]),
        ("subclasses", "Person", "true", ["Chair", "Faculty", "Student"]),
        ("superclasses", "Lecturer", "false", ["Faculty", "Person", "owl:Thing"]),
        ("equivalents", "Person and headOf some Department", "false", ["Chair"]),
    ],
)
def test_each_question_and_the_claim_of_its_rows(university, ask, text, direct, expected):
    rows = university("query", ask=ask, text=text, direct=direct)["rows"]
    assert [row["cells"][0]["name"] for row in rows] == expected
    assert all(university("why", text=row["why"])["entailed"] for row in rows)
