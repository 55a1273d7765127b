"""Seeded damage to a text. Some of it keeps the syntax whole, so that it reaches what lies behind the parser."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from random import Random

_TOKEN = re.compile(r"""</?[\w:]+(?=[\s>])|<[^<>\s]*>|"[^"\n]*"|[?$]?[\w:]+|\s+|.""", re.DOTALL)
_BRACKET = re.compile(r"(?P<empty><[\w:]+(?:\s[^<>]*)?/>)|(?P<open><[\w:]+(?:\s[^<>]*)?>|\w*[({\[])|</[\w:]+>|[)}\]]")
_LAST_NAME = re.compile(r"(?:.*\w)?", re.DOTALL)
ODD = [
    *"()[]{}<>\"'\\#&:,.;@^?$!=*+-/|%_ \t\r\n\0\x0b\x1c\x7f\x85\xa0\u2028\ufeff\uffff²٣ßİ😀",
    *("", "()", "[]", "{}", "<>", '""', "''", '"""', "^^", "_:", "_:b", "::", "?x", "<!--", "-->", "]]>", "<?", "\\u"),
    *("\\uD800", "\\U00110000", "&#0;", "&#xD800;", "&e;", "%zz", "<http://[>", "<//[x]:y>", '"http://[" ', "@a-"),
    *("0", "-1", "+1", "1e999999", "1.", ".5f", "NaN", "9" * 19, "9" * 5000, "100001", '"-1"', '"1e3"', '"²"'),
    *("owl:Thing", "owl:Nothing", "rdf:type", "rdf:nil", "owl:topObjectProperty", "rdfs:Literal", "xsd:pattern"),
    *("Annotation", "Annotations:", "inverse ", "not "),
]
# A repetition makes a text this much longer, which shows a cost that grows faster than the text.
LONG = 60_000

Mutation = Callable[[str, str, Random], str]


def _with_token(change: Callable[[str, list[str], Random], str]) -> Mutation:
    def mutation(text: str, donor: str, rng: Random) -> str:
        tokens = list(_TOKEN.finditer(text))
        if not tokens:
            return donor
        token = rng.choice(tokens)
        token = rng.choice(tokens) if token[0].isspace() else token
        return text[: token.start()] + change(token[0], _TOKEN.findall(donor), rng) + text[token.end() :]

    return mutation


def _alike(token: str, others: list[str], rng: Random) -> str:
    def kind(one: str) -> object:
        return (one[0].isupper(), one[0].isdigit(), one[-1] == ":") if one[0].isalnum() else one[0]

    return rng.choice([other for other in others if kind(other) == kind(token)] or others)


def _inside(token: str, others: list[str], rng: Random) -> str:
    at = rng.randint(0, len(token))
    return rng.choice([token[:at] + rng.choice(ODD) + token[at:], token[:1] + rng.choice(ODD) + token[-1:]])


def _groups(text: str) -> list[tuple[int, int, int, int]]:
    """Each pair of brackets or tags, as the start and end of the one and of the other."""
    groups, opened = [], []
    for match in _BRACKET.finditer(text):
        if match["empty"]:
            groups.append((*match.span(), match.end(), match.end()))
        elif match["open"]:
            opened.append(match.span())
        elif opened:
            groups.append((*opened.pop(), *match.span()))
    return groups or [(0, 0, len(text), len(text))]


def _regroup(text: str, donor: str, rng: Random) -> str:
    (a, b, c, d), (e, f, g, h) = rng.choice(_groups(text)), rng.choice(_groups(donor))
    whole, inner, other = text[a:d], text[b:c], donor[e:h]
    hollow, renamed, wrapped = text[a:b] + text[c:d], donor[e:f] + inner + donor[g:h], donor[e:f] + whole + donor[g:h]
    return text[:a] + rng.choice(["", inner, other, whole * 2, whole + other, hollow, renamed, wrapped]) + text[d:]


def _reline(text: str, donor: str, rng: Random) -> str:
    lines, other = text.split("\n"), rng.choice(donor.split("\n"))
    at = rng.randrange(len(lines))
    lines[at : at + 1] = rng.choice([[], [other], [other, lines[at]], [lines[at]] * 2, [lines[at] + other]])
    return "\n".join(lines)


def _cut(text: str, donor: str, rng: Random) -> str:
    at = rng.randint(0, len(text))
    return text[:at] + rng.choice(["", text[at + rng.randint(1, 20) :], donor[rng.randint(0, len(donor)) :]])


def _nest(text: str, donor: str, rng: Random) -> str:
    a, b, c, d = rng.choice(_groups(text))
    depth = rng.choice([30, 199, 210, LONG // (b - a + d - c + 1)])
    return text[:a] + text[a:b] * depth + text[b:c] + text[c:d] * depth + text[d:]


def _repeat(text: str, donor: str, rng: Random) -> str:
    starts = [token.start() for token in _TOKEN.finditer(text)] or [0]
    first = rng.randrange(len(starts))
    start, end = starts[first], [*starts, len(text)][min(len(starts), first + rng.randint(1, 6))]
    if rng.random() < 0.3:
        start, _, _, end = rng.choice(_groups(text))
    piece = rng.choice([text[start:end]] * 3 + [rng.choice(ODD)]) or " "
    # Copies with names of their own are not folded into one.
    head, tail = piece[: (name := _LAST_NAME.match(piece)).end()], piece[name.end() :]
    numbers = range(LONG // (len(piece) + 2))
    copies = [f"{head}{number}{tail}" for number in numbers] if rng.random() < 0.5 else [piece] * len(numbers)
    return text[:start] + "".join(copies) + text[start:]


_SMALL: list[Mutation] = [
    _with_token(lambda token, others, rng: rng.choice(["", token * 2, token[1:], token.swapcase()])),
    _with_token(lambda token, others, rng: rng.choice([rng.choice(others), f"{token} {rng.choice(others)} "])),
    _with_token(lambda token, others, rng: rng.choice(ODD)),
    *[_with_token(_alike), _with_token(_inside), _regroup] * 2,
    _reline,
    _cut,
]


def mutated(seeds: Sequence[str], rng: Random) -> str:
    text = rng.choice(seeds)
    for _ in range(rng.choice([1, 1, 1, 2, 2, 4])):
        text = rng.choice(_SMALL)(text, rng.choice(seeds), rng)
    return rng.choice([_nest, _repeat, _repeat])(text, "", rng) if rng.random() < 0.04 else text


def encoded(text: str, rng: Random) -> bytes:
    """Mostly as UTF-8, and sometimes otherwise or with a wrong byte."""
    if rng.random() > 0.05:
        return text.encode()
    content = bytearray(text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32-be", "cp1252"]), "replace"))
    if content and rng.random() < 0.7:
        content[rng.randrange(len(content))] = rng.randrange(256)
    return bytes(content)
