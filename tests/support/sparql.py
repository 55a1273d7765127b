"""Running queries in tests and comparing their rows."""

from collections import Counter

from filterrefine.results.nodes import to_term

EXAMPLE = "http://example.org/"


def short(node):
    return None if node is None else str(node).rsplit("/", 1)[-1].rsplit("#", 1)[-1]


def shown(result):
    """The rows as sorted lines of local names and lexical forms, with - where unbound."""
    return sorted(" ".join("-" if node is None else short(node) for node in row) for row in result)


def exact(kb, query, **options):
    result = kb.sparql(query, **options)
    assert result.complete, result.reasons
    return shown(result)


def bag(result):
    return Counter(frozenset((name, to_term(node)) for name, node in row.asdict().items()) for row in result)
