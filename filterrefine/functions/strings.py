"""The functions on strings. A string's `suffix` is empty, or `@` and its language."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from functools import lru_cache

from filterrefine.functions import numbers
from filterrefine.functions.values import FALSE, TRUE, boolean
from filterrefine.terms import is_blank, is_literal, lexical_form, literal_term, quoted
from sroiq.concepts import Literal

# Gives the seconds that are left, if there is a limit. A pattern can backtrack for ever.
TimeLeft = Callable[[], float | None]

_LANGUAGE = re.compile("[A-Za-z]+(?:-[A-Za-z0-9]+)*")


def string(term: str) -> tuple[str, str]:
    """The text and the suffix."""
    if term[:1] != '"' or term[-1] == ">":
        raise ValueError("it is not a string")
    if term[-1] == '"' and "\\" not in term:
        return term[1:-1], ""
    return lexical_form(term), term[term.rindex('"') + 1 :]


def simple(term: str) -> str:
    text, suffix = string(term)
    if suffix:
        raise ValueError("it has a language")
    return text


def text_of(term: str) -> str:
    if is_literal(term):
        return term[: term.rindex('"') + 1]
    if is_blank(term):
        raise ValueError("a blank node has no text")
    return quoted(term)


def language(term: str) -> str:
    if not is_literal(term):
        raise ValueError("it is not a literal")
    return '""' if term[-1] in '">' else '"' + term[term.rindex('"') + 2 :] + '"'


def language_matches(tag: str, wanted: str) -> str:
    tag, wanted = simple(tag).lower(), simple(wanted).lower()
    return boolean(tag if wanted == "*" else tag == wanted or tag.startswith(wanted + "-"))


def with_language(term: str, tag: str) -> str:
    if not _LANGUAGE.fullmatch(tag := simple(tag)):
        raise ValueError("it is not a language tag")
    return f"{quoted(simple(term))}@{tag.lower()}"


def with_datatype(term: str, datatype: str) -> str:
    if is_literal(datatype) or is_blank(datatype):
        raise ValueError("a datatype is an IRI")
    return literal_term(Literal(simple(term), datatype))


def changed(change: Callable[[str], str], term: str) -> str:
    text, suffix = string(term)
    return quoted(change(text)) + suffix


def tested(test: Callable[[str, str], object], term: str, part: str) -> str:
    text, sought, _ = _compatible(term, part)
    return TRUE if test(text, sought) else FALSE


def beside(side: int, term: str, part: str) -> str:
    """What comes before the first occurrence of a part for side 0, and after it for side 1."""
    text, sought, suffix = _compatible(term, part)
    place = text.find(sought)
    return '""' if place < 0 else quoted(text[place + len(sought) :] if side else text[:place]) + suffix


def concatenated(*terms: str) -> str:
    strings = [string(term) for term in terms]
    suffixes = {suffix for _, suffix in strings}
    return quoted("".join(text for text, _ in strings)) + (suffixes.pop() if len(suffixes) == 1 else "")


def substring(term: str, start: str, length: str | None = None) -> str:
    text, suffix = string(term)
    first = numbers.nearest(numbers.numeric(start)[1]) - 1
    stop = math.inf if length is None else first + numbers.nearest(numbers.numeric(length)[1])
    return quoted(text[min(max(0, first), len(text)) : int(min(max(0, stop), len(text)))]) + suffix


def encoded_for_uri(term: str) -> str:
    from urllib.parse import quote

    return quoted(quote(string(term)[0], safe=""))


def digest(algorithm: str, term: str) -> str:
    import hashlib

    return quoted(hashlib.new(algorithm, simple(term).encode(), usedforsecurity=False).hexdigest())


def regex_functions(time_left: TimeLeft) -> dict[str, Callable[..., str]]:
    """REGEX and REPLACE. They raise TimeoutError when no time is left."""
    from sroiq.builtins.regexes import compiled, replacer

    pattern_of = lru_cache(256)(lambda pattern, flags: compiled(string(pattern)[0], simple(flags)))

    def matches(term: str, pattern: str, flags: str = '""') -> str:
        return TRUE if pattern_of(pattern, flags).search(string(term)[0], timeout=time_left()) else FALSE

    def replaced(term: str, pattern: str, template: str, flags: str = '""') -> str:
        (text, suffix), filled = string(term), replacer(string(template)[0], simple(flags))
        return quoted(pattern_of(pattern, flags).sub(filled, text, timeout=time_left())) + suffix

    return {"REGEX": matches, "REPLACE": replaced}


def _compatible(term: str, part: str) -> tuple[str, str, str]:
    """Both texts and the suffix of the first."""
    (text, suffix), (sought, other) = string(term), string(part)
    if other and other != suffix:
        raise ValueError("their languages differ")
    return text, sought, suffix
