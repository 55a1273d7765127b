"""The page in Chromium. Each test also fails on a script error, a breach of the policy, or a request to elsewhere."""

import os
import re
import shutil
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

from filterrefine import KnowledgeBase
from tests.support.corpus import ROOT
from tests.support.serving import serving
from tests.support.sparql import EXAMPLE as EX
from tests.support.stores import write_turtle

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
OFFLINE = ("gpu", "quic", "background-networking", "component-update", "sync")
U = "http://example.org/university#"
MARKUP = "<script>alert(1)</script><img src=x onerror=alert(2)>"
SCRIPT_IRI = "javascript:alert(3)"
ODD_IRI = EX + "%3Cscript%3E'&x=#y"
AWKWARD = f"""
    <urn:o> a owl:Ontology ; rdfs:label "{MARKUP}" .
    :Sub rdfs:subClassOf <{SCRIPT_IRI}> ; rdfs:label "{MARKUP}" .
    :p rdfs:subPropertyOf :q ; rdfs:label "</text>{MARKUP}" .
    <{ODD_IRI}> a :Sub ; :p <javascript:alert(4)> ; rdfs:comment "{MARKUP}" ; rdfs:seeAlso "{SCRIPT_IRI}"^^xsd:anyURI .
    :member owl:inverseOf :memberOf . :hub rdfs:label "{"long" * 60}" .
""" + " ".join(f":m{i:03} :memberOf :hub . :W{i:03} rdfs:subClassOf :Wide ." for i in range(130))

pytestmark = pytest.mark.skipif(not (CHROMIUM or os.environ.get("CI")), reason="chromium is not installed")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    assert CHROMIUM, "CI must install chromium"
    with sync_playwright() as playwright:
        flags = ["--no-first-run", *(f"--disable-{feature}" for feature in OFFLINE)]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def page(browser):
    problems = []
    with browser.new_context(viewport={"width": 1200, "height": 800}, locale="en-GB") as context:
        page = context.new_page()
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        # Chromium logs each response with an error status, which some tests ask for.
        page.on("console", lambda message: "status of 4" in message.text or problems.append(message.text))
        page.on(
            "request",
            lambda sent: re.match(r"(blob:)?http://127\.0\.0\.1:|data:", sent.url) or problems.append(sent.url),
        )
        yield page
    assert problems == []


@pytest.fixture(scope="module")
def university():
    with serving(ROOT / "data" / "university.ttl") as url:
        yield url


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    with serving(write_turtle(tmp_path_factory.mktemp("awkward") / "kb.ttl", AWKWARD)) as url:
        yield url


def visit(page, endpoint, view="", **fields):
    page.goto(f"{endpoint.removesuffix('sparql')}#/{view}?{urlencode(fields)}")


def settle(page):
    expect(page.locator(".waiting, [aria-busy]")).to_have_count(0)


def link(within, name):
    return within.get_by_role("link", name=name, exact=True)


def tree_row(page, name):
    return page.locator("#tree .row").filter(has=link(page, name))


def fact(page, name):
    return page.locator(".fact").filter(has=link(page, name))


def expect_texts(locator, texts):
    """As they are shown, without the names that labels stand in for."""
    expect(locator).to_have_text(texts, use_inner_text=True)


def test_the_steps_of_the_tutorial(page, university):
    page.goto(university.removesuffix("sparql"))
    expect_texts(page.locator("h1"), "A small university")
    expect_texts(page.locator(".figures dd"), ["161", "23", "16", "10", "13", "0"])
    expect_texts(tree_row(page, "person").locator(".count"), "6")
    tree_row(page, "person").locator(".twisty").click()
    link(page.locator("#tree"), "chair").click()
    expect_texts(fact(page, "department"), "person and (head of some department) stated")
    expect_texts(fact(page, "Ada"), "Ada inferred why?")

    link(page, "Query").click()
    expect(page.locator("textarea")).to_be_focused()
    page.keyboard.type("Ment")
    expect(page.get_by_role("option").first).to_contain_text("mentor")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    expect_texts(page.locator(".funnel .stage"), ["13 individuals", "1 candidate 1 to refine", "1 answer 1 proved"])
    expect_texts(page.locator(".result-head .badge"), "exact")

    page.get_by_role("button", name="why?").click()
    expect(page.locator(".statements li")).to_have_count(10)
    expect(page.locator(".statements")).to_contain_text("Ben works with Cleo", use_inner_text=True)
    expect(page.locator(".island img")).not_to_have_js_property("naturalWidth", 0)

    link(page, "Ada").first.click()
    expect_texts(fact(page, "professor"), "professor stated")
    fact(page, "chair").get_by_role("button").click()
    expect(page.locator(".statements li")).to_have_count(6)


def test_an_address_brings_back_its_query_and_page(page, awkward):
    visit(page, awkward, "query")
    page.locator("textarea").fill("memberOf value hub")
    page.get_by_role("button", name="Run").click()
    page.get_by_role("button", name="Next page").click()
    expect_texts(page.locator(".pager span"), "51–100 of 130")
    expect(page.get_by_role("button", name="Next page")).to_be_focused()
    page.reload()
    expect_texts(page.locator("tbody a").first, "m050")
    with page.expect_download() as download:
        page.get_by_role("button", name="CSV").click()
    assert download.value.path().read_text().split() == ["individual", *(f"{EX}m{i:03}" for i in range(130))]

    page.get_by_label("Superclasses").check()
    expect_texts(page.locator(".result h2"), "1 superclass")
    page.go_back()
    expect_texts(page.locator(".result h2"), "130 instances")


def test_sparql_with_completion_and_a_mistake(page, university):
    visit(page, university, "query", ask="sparql")
    page.locator("textarea").press_sequentially("ASK {\n:ada a :Cha")
    expect(page.get_by_role("option").first).to_contain_text("chair")
    for key in ("ArrowDown", "Enter"):
        page.keyboard.press(key)
    page.keyboard.type(', "😀" ) }')
    page.keyboard.press("Control+Enter")
    expect(page.get_by_role("alert")).to_contain_text("Line 2, column 21")
    expect_texts(page.locator(".editor mark"), ")")
    for key in ("Delete", *["Backspace"] * 6, "Control+Enter"):
        page.keyboard.press(key)
    expect_texts(page.locator(".result h2"), "Yes")
    expect(page.locator(".editor mark")).to_have_count(0)


def test_a_long_result_shows_its_first_rows_and_can_be_stopped(page, awkward):
    visit(page, awkward, "query", ask="sparql", text="SELECT * { :hub :member ?a , ?b , ?c , ?d }")
    expect(page.locator("tbody tr")).to_have_count(50)
    page.get_by_role("button", name="Stop").click()
    expect_texts(page.locator(".result .notice"), "Stopped. The answer is not complete.")


def test_an_example_and_an_axiom_that_does_not_follow(page, university):
    visit(page, university)
    page.get_by_role("link", name="Why an individual").click()
    expect_texts(page.locator(".conclusion .badge"), "entailed")
    page.locator("textarea").fill("cleo Type Professor")
    page.keyboard.press("Enter")
    expect_texts(page.locator(".conclusion"), "not entailed Cleo Type professor")
    page.get_by_label("Labels").uncheck()
    expect_texts(page.locator(".conclusion .phrase"), "cleo Type Professor")


def test_the_tree_and_the_search_by_keyboard(page, university):
    visit(page, university)
    settle(page)
    page.get_by_label("Labels").focus()
    for key in ("Tab", "End", "ArrowUp", "ArrowRight"):
        page.keyboard.press(key)
    expect(tree_row(page, "chair")).to_be_visible()
    for key in ("ArrowRight", "Enter"):
        page.keyboard.press(key)
    expect_texts(page.locator("h1"), "chair")
    for key in ("ArrowLeft", "ArrowLeft"):
        page.keyboard.press(key)
    expect(tree_row(page, "chair")).to_be_hidden()

    page.keyboard.type("/graduate\n")
    expect_texts(page.locator("#tree [aria-selected] > .row .names"), "graduate student")
    page.keyboard.press("Tab")
    expect(link(page, "Query this class")).to_be_focused()


def test_long_lists_come_in_parts(page, awkward):
    visit(page, awkward, "entity", id=EX + "hub")
    members = page.locator(".group").filter(has=link(page, "member"))
    members.get_by_role("button", name="Last page").click()
    expect_texts(members.locator(".what"), [f"m{i}" for i in range(120, 130)])
    tree_row(page, "Wide").locator(".twisty").click()
    page.get_by_text("Show more (30 classes left)").click()
    expect(tree_row(page, "W129")).to_be_visible()
    visit(page, awkward, "entity", id=EX + "W110")
    page.reload()
    expect(tree_row(page, "W110")).to_be_in_viewport()


def test_markup_and_script_iris_stay_text(page, awkward):
    views = [
        ("", {}, MARKUP),
        ("entity", {"id": ODD_IRI}, MARKUP),
        ("entity", {"id": SCRIPT_IRI}, SCRIPT_IRI),
        ("entity", {"id": MARKUP}, MARKUP),
        ("query", {"ask": "sparql", "text": f'SELECT * {{ <{ODD_IRI}> ?p ?o BIND("{MARKUP}" AS ?x) }}'}, "alert(4)"),
        ("query", {"ask": MARKUP, "text": f"Sub and '{MARKUP}!'", "offset": MARKUP}, "Unknown class"),
        (MARKUP, {}, "no such page"),
    ]
    for view, fields, shown in views:
        visit(page, awkward, view, **fields)
        expect(page.locator("main")).to_contain_text(shown)
        settle(page)
        for button in page.get_by_role("button", name="why?").all():
            button.click()
            settle(page)
        expect(page.locator("main .panel .error, body script, body [onerror], a:not([href^='#/'])")).to_have_count(0)
    page.get_by_role("combobox").fill("<script")
    expect(page.get_by_role("option").first).to_contain_text(MARKUP)


def test_the_policy_refuses_markup_from_text(browser, awkward):
    with browser.new_page() as page:
        visit(page, awkward)
        assert "TrustedHTML" in page.evaluate(
            "() => { try { document.body.innerHTML = 'x' } catch (e) { return e.message } }"
        )


def test_a_narrow_screen_needs_no_sideways_scrolling(page, awkward):
    page.set_viewport_size({"width": 320, "height": 640})
    for view, fields, last in (
        ("", {}, ".examples"),
        ("entity", {"id": EX + "hub"}, ".pager"),
        ("query", {"ask": "sparql", "text": "CONSTRUCT WHERE { ?s rdfs:label ?o }"}, "table"),
        ("query", {"ask": "why", "text": "hub member m001"}, ".island img"),
        ("classes", {}, "#tree .count"),
    ):
        visit(page, awkward, view, **fields)
        expect(page.locator(last).first).to_be_visible()
        settle(page)
        assert page.evaluate("() => document.documentElement.scrollWidth") == 320, view


def test_a_store_that_is_empty_then_incomplete_then_inconsistent(page, tmp_path):
    with KnowledgeBase.open(tmp_path / "kb.db") as kb:
        kb.load(write_turtle(tmp_path / "kb.ttl", ""))
        with serving(tmp_path / "kb.db") as url:
            visit(page, url)
            expect(page.locator("main")).to_contain_text("This store is empty")

            kb.load(write_turtle(tmp_path / "kb.ttl", "<urn:o> owl:imports <urn:absent> . :a a :A ."))
            visit(page, url, "query", text="A")
            expect(page.locator(".result .notice")).to_contain_text(re.compile("may be incomplete.*urn:absent"))
            expect_texts(tree_row(page, "A").locator(".count"), "≥ 1")
            with page.expect_download() as download:
                page.get_by_role("button", name="JSON").click()
            assert download.value.suggested_filename == "answers-incomplete.json"

            kb.load(write_turtle(tmp_path / "kb.ttl", ":a a :B . :A owl:disjointWith :B ."))
            page.get_by_role("button", name="Run").click()
            link(page.locator("main"), "The overview shows a conflict.").click()
            expect_texts(page.locator(".statements li"), ["a Type A", "a Type B", "A DisjointWith B"])
            expect(page.locator("#tree")).to_contain_text("inconsistent")
            page.close()
