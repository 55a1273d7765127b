"""Regular languages as Boolean combinations of patterns. `True` is every string and `False` none."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from sroiq.datatypes.matcher import matcher


@dataclass(frozen=True, slots=True)
class Complement:
    operand: Language


# A string is a pattern; a frozenset is the intersection of its members.
Language = bool | str | Complement | frozenset["Language"]


def negate(language: Language) -> Language:
    if isinstance(language, bool):
        return not language
    return language.operand if isinstance(language, Complement) else Complement(language)


def both(left: Language, right: Language) -> Language:
    if left is True or right is False or left == right:
        return right
    if right is True or left is False:
        return left
    members = _members(left) | _members(right)
    return False if any(negate(member) in members for member in members) else members


def holds(language: Language, matched: Callable[[str], bool]) -> bool:
    """Whether a string is in the language, given which patterns match it."""
    if isinstance(language, bool):
        return language
    if isinstance(language, str):
        return matched(language)
    if isinstance(language, Complement):
        return not holds(language.operand, matched)
    return all(holds(member, matched) for member in language)


def accepts(language: Language, text: str) -> bool:
    return language is True or holds(language, lambda pattern: matcher(pattern).matches(text))


def patterns_in(language: Language) -> set[str]:
    if isinstance(language, Complement):
        return patterns_in(language.operand)
    if isinstance(language, frozenset):
        return {pattern for member in language for pattern in patterns_in(member)}
    return {language} if isinstance(language, str) else set()


def _members(language: Language) -> frozenset[Language]:
    return language if isinstance(language, frozenset) else frozenset((language,))
