"""Refinement with the HermiT that owlready2 ships. Java is slow to start, so one start does many islands."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from filterrefine.errors import FilterRefineError, InputError
from filterrefine.terms import is_blank
from filterrefine.writing.rdf import axiom_triples, write_triples
from sroiq.axioms import Assertion, Axiom, ClassAssertion, EquivalentRoles, HasKey, SubClassOf
from sroiq.concepts import THING, TOP_ROLE, Class, Concept, OneOf, Role, Some
from sroiq.deadline import Deadline
from sroiq.normal import normalize
from sroiq.roles import is_simple
from sroiq.walk import parts, rebuilt, signature

Task = tuple[Sequence[Assertion], Sequence[tuple[str, Concept]]]

# Each file is an argument, and a command on Windows has at most 32,767 characters.
ISLANDS_IN_A_FILE, FILES_IN_A_START = 200, 100 if os.name == "nt" else 200
_OURS = "urn:filterrefine:"
_LINE = re.compile(r"^(Type|SubClassOf|EquivalentClasses)\( ((?:<[^>]*>\s*)+)\)$", re.MULTILINE)
_INDIVIDUAL_FIELDS = ("individual", "individuals", "subject", "object")


def java_command() -> list[str]:
    """Java with HermiT on its class path."""
    found = find_spec("owlready2")
    if found is None or found.origin is None:
        raise InputError("HermiT comes with owlready2: install filterrefine with its extra 'hermit'")
    java = shutil.which("java")
    if java is None:
        raise InputError("HermiT needs Java, and there is no `java` on the PATH")
    folder = Path(found.origin).with_name("hermit")
    # From Java 18 on, the output has the system's encoding unless it is set apart from that of files.
    encodings = [f"-D{stream}.encoding=UTF-8" for stream in ("file", "stdout", "stderr")]
    return [java, *encodings, "-cp", os.pathsep.join([str(folder), str(folder / "HermiT.jar")])]


def write_for_hermit(axioms: Iterable[Axiom], path: Path) -> str:
    with path.open("wb") as stream:
        write_triples(axiom_triples(_with_plain_keys(list(axioms))), stream, "ntriples", {})
    return path.as_uri()


def _with_plain_keys(axioms: list[Axiom]) -> Iterator[Axiom]:
    """In a key, HermiT reads an inverse property as the property itself, and it follows no paths."""
    yield from (axiom for axiom in axioms if not isinstance(axiom, HasKey))
    keys = [axiom for axiom in axioms if isinstance(axiom, HasKey)]
    stand_ins: dict[Role, Role] = {}
    if roles := dict.fromkeys(role for key in keys for role in key.roles):
        form = normalize(axioms)
        named = [OneOf((one,)) for one in sorted(signature(axioms).individuals) if not is_blank(one)]
        for role in roles:
            stand_in = Role(f"{_OURS}key-{len(stand_ins)}")
            if not is_simple(form, 2 * form.roles.index(role.iri)):
                stand_ins[role] = stand_in
                yield from (SubClassOf(Some(role, value), Some(stand_in, value)) for value in named)
            elif role.inverted:
                stand_ins[role] = stand_in
                yield EquivalentRoles((role, stand_in))
    yield from (replace(key, roles=tuple(stand_ins.get(role, role) for role in key.roles)) for key in keys)


class Hermit:
    def __init__(self, terminology: Sequence[Axiom]) -> None:
        self._java, self._terminology = java_command(), terminology
        self._has_keys = any(isinstance(axiom, HasKey) for axiom in terminology)

    def entailed(self, tasks: Sequence[Task], deadline: Deadline) -> list[list[bool | None]]:
        """For each question of each consistent island, the answer, or None if time ran out."""
        # Islands can share a file, under names of their own, unless something could connect them.
        everything = parts([*self._terminology, *((tuple(facts), tuple(asked)) for facts, asked in tasks)])
        apart = not self._has_keys and not any(
            isinstance(part, OneOf) or getattr(part, "iri", "") == TOP_ROLE.iri for part in everything
        )
        size = ISLANDS_IN_A_FILE if apart else 1
        answers: list[list[bool | None]] = []
        for start in range(0, len(tasks), size * FILES_IN_A_START):
            batch = tasks[start : start + size * FILES_IN_A_START]
            answers += self._run([batch[at : at + size] for at in range(0, len(batch), size)], apart, deadline)
        return answers

    def _run(self, files: list[Sequence[Task]], apart: bool, deadline: Deadline) -> list[list[bool | None]]:
        asked: list[list[tuple[str, str]]] = []
        with tempfile.TemporaryDirectory() as folder:
            addresses = []
            for number, tasks in enumerate(files):
                axioms, goals = list(self._terminology), dict[Concept, Class]()
                for assertions, questions in tasks:
                    rename = self._renaming(len(asked), apart, {individual for individual, _ in questions})
                    for _, concept in questions:
                        goals.setdefault(concept, Class(f"{_OURS}goal-{number}-{len(goals)}"))
                    axioms += [_renamed(assertion, rename) for assertion in assertions]
                    axioms += [ClassAssertion(THING, rename(individual)) for individual, _ in questions]
                    asked.append([(rename(individual), goals[concept].iri) for individual, concept in questions])
                axioms += [SubClassOf(concept, goal) for concept, goal in goals.items()]
                addresses.append(write_for_hermit(axioms, Path(folder, f"{number}.nt")))
            above = self._realise(addresses, deadline)
        return [
            [None if above is None or is_blank(one) else goal in above(one) for one, goal in questions]
            for questions in asked
        ]

    def _renaming(self, island: int, apart: bool, asked: set[str]) -> Callable[[str], str]:
        """HermiT reports only on individuals with a name, but giving one to a blank node would let keys apply."""
        numbers: dict[str, int] = {}
        in_terminology = signature(self._terminology).individuals

        def rename(individual: str) -> str:
            needs_name = individual in asked and is_blank(individual) and not self._has_keys
            if apart or (needs_name and individual not in in_terminology):
                return f"{_OURS}individual-{island}-{numbers.setdefault(individual, len(numbers))}"
            return individual

        return rename

    def _realise(self, addresses: list[str], deadline: Deadline) -> Callable[[str], set[str]] | None:
        command = [*self._java, "org.semanticweb.HermiT.cli.CommandLine", "-c", "-I", *addresses]
        try:
            done = subprocess.run(
                command, capture_output=True, encoding="utf-8", errors="replace", timeout=deadline.remaining()
            )
        except subprocess.TimeoutExpired:
            return None
        # HermiT reports a file that it cannot read, and goes on to the next.
        complaints = [line for line in done.stderr.splitlines() if re.search("Exception|Error|pear-shaped", line)]
        if done.returncode or complaints:
            raise FilterRefineError(f"HermiT failed: {complaints[0] if complaints else f'status {done.returncode}'}")
        edges = defaultdict(set)
        for relation, listed in _LINE.findall(done.stdout):
            first, *others = iris = re.findall("<([^>]*)>", listed)
            for iri in iris if relation == "EquivalentClasses" else [first]:
                edges[relation == "Type", iri].update(iris if relation == "EquivalentClasses" else others)

        def above(individual: str) -> set[str]:
            found = {THING.iri, *edges[True, individual]}
            while more := {sup for iri in found for sup in edges[False, iri]} - found:
                found |= more
            return found

        return above


def _renamed(item: Any, rename: Callable[[str], str]) -> Any:
    def change(part: Any) -> Any:
        held = {field: getattr(part, field) for field in part.__slots__ if field in _INDIVIDUAL_FIELDS}
        new = {field: rename(one) if isinstance(one, str) else tuple(map(rename, one)) for field, one in held.items()}
        return replace(part, **new) if new else part

    return rebuilt(item, change)
