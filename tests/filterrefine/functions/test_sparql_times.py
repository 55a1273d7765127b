"""Times, dates and durations by value: against Oxigraph, and against XPath where Oxigraph departs from it."""

import itertools
import random
import subprocess
import sys
from datetime import UTC, datetime

import pyoxigraph as ox
import pytest

from filterrefine import KnowledgeBase
from filterrefine.functions import times
from filterrefine.functions.order import order_key
from filterrefine.results.nodes import to_term
from sroiq.concepts import XSD
from tests.support.sparql import exact, short
from tests.support.stores import open_turtle, write_turtle

FORMS = {
    "dateTime": "{y}-{m}-{d}T{t}",
    "date": "{y}-{m}-{d}",
    "time": "{t}",
    "gYearMonth": "{y}-{m}",
    "gYear": "{y}",
    "gMonthDay": "--{m}-{d}",
    "gMonth": "--{m}",
    "gDay": "---{d}",
}
DURATIONS = {
    "yearMonthDuration": ["P0M", "P1M", "P12M", "P1Y", "-P13M", "P400Y"],
    "dayTimeDuration": ["PT0S", "P1D", "PT24H", "P30D", "-PT90M", "PT0.25S", "P366DT1S"],
    "duration": ["P0D", "P1M", "P30D", "P1Y2M3DT4H", "-P1M1D"],
}
YEARS = ["0001", "1648", "1999", "2000", "2000", "2000", "9999", "12000"]
EARLY_YEARS = ["-0400", "-0051", "0000"]
# Where a missing zone leaves equality open, Oxigraph says false. The W3C test open-world/date-2 needs an error.
EQUAL = "COALESCE(?a = ?b, false)"


@pytest.fixture(scope="module")
def kb():
    with open_turtle(":a :p :b .") as kb:
        yield kb


def random_term(rng, kind, years=YEARS):
    if kind in DURATIONS:
        return f'"{rng.choice(DURATIONS[kind])}"^^<{XSD}{kind}>'
    month, day = rng.choice([("01", "01"), ("01", "02"), ("01", "31"), ("02", "28"), ("12", "31")])
    clock = rng.choice(["00:00:00", "24:00:00", "05:30:00", "14:00:00", "23:59:59.5"])
    zone = rng.choice(["", "", "Z", "+00:00", "+05:30", "-08:00", "+14:00", "-14:00"])
    return f'"{FORMS[kind].format(y=rng.choice(years), m=month, d=day, t=clock)}{zone}"^^<{XSD}{kind}>'


def assert_agree(kb, pairs, expressions):
    columns = " ".join(f"({expression} AS ?v{i})" for i, expression in enumerate(expressions))
    table = " ".join(f"({i} {a} {b})" for i, (a, b) in enumerate(pairs))
    query = f"PREFIX xsd: <{XSD}> SELECT {columns} {{ VALUES (?i ?a ?b) {{ {table} }} }} ORDER BY ?i"
    wrong = [
        (expression, pair, str(ours), str(theirs))
        for pair, row, expected in zip(pairs, kb.sparql(query), ox.Store().query(query), strict=True)
        for expression, ours, theirs in zip(expressions, row, expected, strict=True)
        if (None if ours is None else to_term(ours)) != (None if theirs is None else str(theirs))
    ]
    assert not wrong


@pytest.mark.parametrize("kind", FORMS)
def test_random_times_agree_with_oxigraph(kb, kind):
    rng = random.Random(kind)
    pairs = [(random_term(rng, kind), random_term(rng, kind)) for _ in range(150)]
    expressions = [EQUAL, "COALESCE(?a IN (1, ?b), false)", *(f"?a {sign} ?b" for sign in ("<", "<=", ">", ">=", "-"))]
    expressions += [f"{name}(?a)" for name in ("YEAR", "MONTH", "DAY", "HOURS", "MINUTES", "SECONDS", "TIMEZONE", "TZ")]
    expressions += ["xsd:string(?a)", f"xsd:{kind}(STR(?a))"]
    expressions += [f"xsd:{target}(?a)" for target in FORMS if kind in ("dateTime", "date")]
    assert_agree(kb, pairs, expressions)


@pytest.mark.parametrize("kind", ["dateTime", "date", "time"])
def test_random_shifts_agree_with_oxigraph(kb, kind):
    rng = random.Random(kind)
    pairs = [(random_term(rng, kind, YEARS[1:]), random_term(rng, rng.choice([*DURATIONS]))) for _ in range(200)]
    assert_agree(kb, pairs, ["?a + ?b", "?a - ?b"])


def test_random_durations_agree_with_oxigraph(kb):
    rng = random.Random(0)
    pairs = [[random_term(rng, rng.choice([*DURATIONS])) for _ in "ab"] for _ in range(200)]
    expressions = [f"?a {sign} ?b" for sign in ("=", "!=", "<", ">=", "+", "-")]
    assert_agree(kb, pairs, [*expressions, "xsd:string(?a)", "xsd:duration(?a)"])


@pytest.mark.parametrize("kind", ["dateTime", "date", "gYear"])
def test_early_years_agree_with_oxigraph(kb, kind):
    rng = random.Random(kind)
    pairs = [[random_term(rng, kind, [*EARLY_YEARS, "0001"]) for _ in "ab"] for _ in range(100)]
    assert_agree(kb, pairs, [EQUAL, "?a < ?b", "?a - ?b"])


@pytest.mark.parametrize("kind", [*FORMS, *DURATIONS])
def test_the_total_order_agrees_with_comparison(kind):
    rng = random.Random(kind)
    terms = [random_term(rng, kind, YEARS + EARLY_YEARS) for _ in range(40)]
    for left, right in itertools.product(terms, terms):
        try:
            order = times.compare(left, right)
        except ValueError:
            continue
        first, second = order_key(left), order_key(right)
        assert (first > second) - (first < second) == order, (left, right)


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        ("'2024-01-01T00:00:00Z'^^xsd:dateTimeStamp = '2024-01-01T01:00:00+01:00'^^xsd:dateTime", "true"),
        ("'2024-01-01T00:00:00'^^xsd:dateTimeStamp < '2025-01-01T00:00:00Z'^^xsd:dateTime", "-"),
        ("DATATYPE('2024-01-01T00:00:00Z'^^xsd:dateTimeStamp + 'P1D'^^xsd:duration)", "dateTime"),
        ("xsd:dateTimeStamp('2024-01-01+02:00'^^xsd:date)", "2024-01-01T00:00:00+02:00"),
        ("xsd:dateTimeStamp('2024-01-01T00:00:00'^^xsd:dateTime)", "-"),
        ("xsd:dateTimeStamp('2024-01-01T00:00:00')", "-"),
        ("'2024-01-01T14:00:00Z'^^xsd:dateTime > '2024-01-01T00:00:00'^^xsd:dateTime", "-"),
        ("'2024-01-01T14:00:01Z'^^xsd:dateTime > '2024-01-01T00:00:00'^^xsd:dateTime", "true"),
        ("'2024-01-01'^^xsd:date IN ('2024-01-01Z'^^xsd:date, '2024-01-01'^^xsd:date)", "true"),
        ("'2024-01-01'^^xsd:date != '2024-01-01T00:00:00'^^xsd:dateTime", "true"),
        ("'2024-01-01'^^xsd:date < '2025'^^xsd:gYear", "-"),
        ("'2023-02-29'^^xsd:date < '2024-01-01'^^xsd:date", "-"),
        ("'2023-02-29'^^xsd:date = '2023-02-29'^^xsd:date", "true"),
        ("'-0001-12-31'^^xsd:date + 'P1Y'^^xsd:yearMonthDuration", "0000-12-31"),
        ("'P1D'^^xsd:duration + '9999-12-31'^^xsd:date - 'P1M'^^xsd:duration", "9999-12-01"),
        ("'P1D'^^xsd:duration - '2024-01-01'^^xsd:date", "-"),
        ("'2024-01-01'^^xsd:date + '2024-01-01'^^xsd:date", "-"),
        ("'2024-01-01'^^xsd:date + 1", "-"),
        ("'2024'^^xsd:gYear + 'P1Y'^^xsd:yearMonthDuration", "-"),
        ("'PT2H10M'^^xsd:dayTimeDuration * 2.1", "PT4H33M"),
        ("2.3 * 'P2Y11M'^^xsd:yearMonthDuration", "P6Y9M"),
        ("'P1Y'^^xsd:yearMonthDuration * 0", "P0M"),
        ("-'P1D'^^xsd:dayTimeDuration", "-P1D"),
        ("'P3Y4M'^^xsd:yearMonthDuration / '-P1Y4M'^^xsd:yearMonthDuration", "-2.5"),
        ("'P1D'^^xsd:dayTimeDuration / 0", "-"),
        ("'P1D'^^xsd:dayTimeDuration * 'INF'^^xsd:double", "-"),
        ("'P1D'^^xsd:dayTimeDuration * 'P1D'^^xsd:dayTimeDuration", "-"),
        ("1 / 'P1D'^^xsd:dayTimeDuration", "-"),
        ("xsd:yearMonthDuration('-P1M1D'^^xsd:duration)", "-P1M"),
        ("xsd:dayTimeDuration('-P1M1D'^^xsd:duration)", "-P1D"),
        ("xsd:yearMonthDuration('P400D'^^xsd:dayTimeDuration)", "P0M"),
        ("xsd:date(' 2024-01-01 ')", "2024-01-01"),
        ("xsd:dateTime('2024-01-01')", "-"),
        ("xsd:date('2024-01-01'@en)", "-"),
        ("xsd:date(2024)", "-"),
        ("xsd:date('P1D'^^xsd:duration)", "-"),
        ("xsd:duration('2024-01-01'^^xsd:date)", "-"),
        ("xsd:integer('2024'^^xsd:gYear)", "-"),
        ("YEAR('-0051-09-01'^^xsd:date)", "-51"),
        ("YEAR('2024-01-01')", "-"),
        ("YEAR(:a)", "-"),
        ("DAY('P1D'^^xsd:duration)", "-"),
        ("SECONDS('00:00:01.0000000001'^^xsd:time)", "1.0000000001"),
        ("TIMEZONE('2024-01-01T00:00:00-00:30'^^xsd:dateTime)", "-PT30M"),
    ],
)
def test_expressions_follow_xpath(kb, expression, text):
    result = kb.sparql(f"SELECT ({expression} AS ?v) {{}}")
    assert ["-" if row.v is None else short(row.v) for row in result] == [text]
    assert not result.warnings


def test_order_and_extremes_go_by_value():
    data = """
    :a :at "-0051-09-01T00:00:00"^^xsd:dateTime . :b :at "2024-03-01T10:00:00+09:00"^^xsd:dateTimeStamp .
    :c :at "2024-03-01T02:00:00"^^xsd:dateTime . :d :at "2024-03-02T00:00:00Z"^^xsd:dateTime .
    :e :at "2024-03-01T24:00:00Z"^^xsd:dateTime . :f :at "10000-01-01T00:00:00Z"^^xsd:dateTime .
    """
    with open_turtle(data) as kb:
        for keys, expected in (("?t ?x", "abcdef"), ("DESC(?t) ?x", "fdecba")):
            assert "".join(short(row.x) for row in kb.sparql(f"SELECT ?x {{ ?x :at ?t }} ORDER BY {keys}")) == expected
        query = "SELECT (YEAR(MIN(?t)) AS ?first) (YEAR(MAX(?t)) AS ?last) { ?x :at ?t }"
        assert exact(kb, query) == ["-51 10000"]


def test_any_terms_can_be_sorted_together(kb):
    terms = "'x'^^xsd:date '2024-01-01'^^xsd:date 'P1D'^^xsd:duration 2 1.5 'NaN'^^xsd:double true 'a' 'a'@en :a UNDEF"
    orders = [
        [row.v for row in kb.sparql(f"SELECT ?v {{ VALUES ?v {{ {' '.join(values)} }} }} ORDER BY ?v")]
        for values in (terms.split(), terms.split()[::-1])
    ]
    assert orders[0] == orders[1]
    assert [short(node) for node in orders[0][:2]] == [None, "a"]


def test_now_is_one_instant_in_utc(kb):
    before = datetime.now(UTC)
    (row,) = kb.sparql("SELECT DISTINCT (NOW() AS ?t) (TZ(NOW()) AS ?z) { VALUES ?i { 1 2 3 } }")
    assert before <= datetime.fromisoformat(row.t) <= datetime.now(UTC)
    assert str(row.z) == "Z"


def test_a_query_without_dates_does_not_import_the_datatypes(tmp_path):
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        kb.load(write_turtle(tmp_path / "kb.ttl", ":a :p :b ."))
    query = "SELECT (MAX(ABS(xsd:float(?n)) + 1) AS ?m) { ?x :p ?y VALUES ?n { 1 2 } FILTER(?n > 1) } ORDER BY ?m"
    program = (
        "import sys; from filterrefine import KnowledgeBase;"
        "print(*next(iter(KnowledgeBase.open(sys.argv[1]).sparql(sys.argv[2]))), 'sroiq.datatypes' in sys.modules)"
    )
    command = [sys.executable, "-c", program, tmp_path / "kb.db", query]
    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout.split() == ["3.0", "False"]
