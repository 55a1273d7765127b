"""Running numbered cases in a process with caps on time and memory, and judging how each ends."""

from __future__ import annotations

import multiprocessing
import re
import resource
import signal
import traceback
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from random import Random
from typing import NamedTuple
from unittest.mock import patch

import psutil

from benchmarks.fuzzing.mutations import encoded, mutated
from benchmarks.fuzzing.seeds import QUERIED, SEEDS
from filterrefine import InputError, KnowledgeBase, TimeLimitError
from filterrefine.query.manchester import parse_class_expression
from filterrefine.reading import documents
from filterrefine.reading.sources import file_source
from filterrefine.reading.syntax import Syntax
from filterrefine.results.answers import replay_of
from filterrefine.terms import Triple, is_literal, literal_term, term_literal
from tests.support.reading import triples_of

CPU_SECONDS, MORE_MEMORY = 10, 1 << 30
# Every so many documents that are read are also loaded, and expressions asked, with this time limit.
REASONED, REASONING_SECONDS = 4, 0.5
RESULT, REFUSED = "result", "refused"
FILE = "case.owl"

_PLACE = re.compile(r"(?:line (?P<line>\d+), )?column (?P<column>\d+)|line (?P<only>\d+)")
# Their place is the whole file.
_WHOLE = re.compile(r"is not a text file|is an HTML page")
_NODE = re.compile(r'(_|[A-Za-z][\w+.-]*):[^\0- <>"]*')


class Outcome(NamedTuple):
    number: int
    verdict: str  # RESULT, REFUSED, or what went wrong

    @property
    def is_fault(self) -> bool:
        return self.verdict not in (RESULT, REFUSED)


class Target:
    """One parser. A case depends only on the parser's name, its seeds and the number."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name, self._seeds, self._path = name, SEEDS[name](), folder / FILE
        self._is_query = name in ("class expressions", "SPARQL")
        self._kb: KnowledgeBase | None = None

    def case(self, number: int) -> bytes:
        rng = Random(f"{self.name} {number}")
        text = mutated(self._seeds, rng)
        return text.encode() if self._is_query else encoded(text, rng)

    def verdict(self, content: bytes, reasons: bool = True) -> str:
        try:
            return self._ask(content.decode(), reasons) if self._is_query else self._read(content, reasons)
        except InputError as error:
            return self._judged(error, content)
        except Exception as error:
            frame = traceback.extract_tb(error.__traceback__)[-1]
            return f"{type(error).__name__} at {Path(frame.filename).name}:{frame.lineno}: {str(error)[:80]}"

    def _judged(self, error: InputError, content: bytes) -> str:
        if self._is_query:
            # In a class expression a carriage return ends no line.
            return _placed(str(error), content if self.name == "SPARQL" else content.replace(b"\r", b" "))
        if FILE not in str(error):
            return f"an error without the file: {str(error)[:120]}"
        with suppress(InputError):
            # The damage may make it look like a syntax that pyoxigraph reads.
            if documents.Document(file_source(self._path)).syntax() not in (*documents.TRANSLATED, Syntax.RDF_XML):
                return REFUSED
        return _placed(str(error).partition(FILE)[2], content)

    def _ask(self, text: str, reasons: bool) -> str:
        if self._kb is None:
            self._path.write_text(QUERIED, encoding="utf-8")
            self._kb = KnowledgeBase.open()
            self._kb.load(self._path)
        with suppress(TimeLimitError):
            if self.name == "SPARQL":
                replay_of(self._kb.sparql(text, timeout=REASONING_SECONDS)).count()
            elif reasons:
                list(self._kb.instances(text, timeout=REASONING_SECONDS))
            else:
                parse_class_expression(text, self._kb.backend.names)
        return RESULT

    def _read(self, content: bytes, reasons: bool) -> str:
        self._path.write_bytes(content)
        # Large RDF/XML files take a quicker way.
        quickly: set[Triple] | None = None
        if self.name == "RDF/XML":
            with patch.object(documents, "SMALL_XML_BYTES", 0):
                try:
                    quickly = triples_of(self._path)
                except InputError as error:
                    if (verdict := self._judged(error, content)) != REFUSED:
                        return verdict
        triples = triples_of(self._path)
        if self.name == "RDF/XML" and quickly != triples:
            return "the two ways of reading differ"
        for term in {term for triple in triples for term in triple}:
            if not (literal_term(term_literal(term)) == term if is_literal(term) else _NODE.fullmatch(term)):
                return f"a malformed term: {term[:80]!r}"
        return self._load() if reasons else RESULT

    def _load(self) -> str:
        """The statements have no lines any more, so here an error need only name the file."""
        try:
            with KnowledgeBase.open() as kb, suppress(TimeLimitError):
                kb.load(self._path, timeout=REASONING_SECONDS)
        except InputError as error:
            return REFUSED if FILE in str(error) else f"an error without the file: {str(error)[:120]}"
        return RESULT

    def outcomes(self, numbers: Iterable[int]) -> Iterator[Outcome]:
        """A process that is stopped by a cap, or crashes, is followed by a new one for the next case."""
        fork, waiting = multiprocessing.get_context("fork"), list(numbers)[::-1]
        while waiting:
            receiver, sender = fork.Pipe(duplex=False)
            process = fork.Process(target=self._run, args=(waiting[::-1], sender), daemon=True)
            process.start()
            sender.close()
            with receiver, suppress(EOFError):
                while waiting:
                    verdict = receiver.recv()
                    yield Outcome(waiting.pop(), verdict)
            process.join()
            if waiting and process.exitcode:
                is_slow = process.exitcode == -signal.SIGPROF
                yield Outcome(waiting.pop(), f"over {CPU_SECONDS} s" if is_slow else f"status {process.exitcode}")

    def _run(self, numbers: list[int], sender: Connection) -> None:
        warnings.simplefilter("ignore")
        cap = psutil.Process().memory_info().vms + MORE_MEMORY
        with suppress(ValueError):  # macOS sets no such cap
            resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
        for number in numbers:
            content = self.case(number)
            # The signal ends the process even within a regular expression or a library.
            signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
            sender.send(verdict := self.verdict(content, reasons=number % REASONED == 0))
            if verdict.startswith("MemoryError"):
                return  # what was leaked would fail the next cases too


def _placed(message: str, content: bytes) -> str:
    first = message.partition("\n")[0]
    place = _PLACE.search(first)
    if len(message) > 2000:
        return f"a message of {len(message):,} characters: {first[-60:]}"
    if place is None:
        return REFUSED if _WHOLE.search(first) else f"an error without a place: {first[:120]}"
    line, column = int(place["line"] or place["only"] or 1), int(place["column"] or 1)
    lines = content.splitlines() or [b""]
    # In a wide encoding, not every byte that looks like a line end is one.
    longest = len(content) if b"\0" in content else sum(map(len, lines[line - 1 : line]))
    if not (1 <= line <= len(lines) + 1 and 1 <= column <= (longest + 2 if place["line"] else len(content) + 1)):
        return f"a place outside the text: {first[:120]}"
    return REFUSED


def figures(folder: Path, cases: int) -> Iterator[tuple[str, str]]:
    for name in SEEDS:
        outcomes = list(Target(name, folder).outcomes(range(cases)))
        counts, faults = Counter(one.verdict for one in outcomes), [one.number for one in outcomes if one.is_fault]
        wrong = f", {len(faults):,} wrong, first the cases {faults[:5]}" if faults else ""
        yield f"{name}, {cases:,} mutations", f"{counts[RESULT]:,} read, {counts[REFUSED]:,} refused{wrong}"
