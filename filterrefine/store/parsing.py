"""Parsing files into batches of numbered terms, in a second process when there is enough to parse."""

from __future__ import annotations

import os
from collections.abc import Generator, Sequence
from typing import NamedTuple

from filterrefine.collecting import rarer_collections
from filterrefine.errors import FilterRefineError, InputError
from filterrefine.reading.documents import TRANSLATED, Document
from filterrefine.reading.flaws import Flaw, Flaws
from filterrefine.reading.numbered import Numbered
from filterrefine.reading.sources import Source
from sroiq.deadline import NEVER, Deadline, OutOfTimeError

# Below this many bytes, starting a process takes longer than it saves.
PARALLEL_BYTES = 1_500_000
# Storing is a much smaller part of the work for the syntaxes that are translated to triples, so less can overlap.
TRANSLATED_DISCOUNT = 8
# Small enough that storing soon overlaps with parsing, large enough that few terms are looked up twice.
BATCH_TRIPLES = 15_000


class Placement(NamedTuple):
    """The graphs that statements go into."""

    graph: str = ""  # for those that their file puts in no named graph; "" is the unnamed one
    merges: bool = False  # whether all go into the unnamed graph, as they did in format 1


class Summary(NamedTuple):
    """Follows the last batch of each source."""

    prefixes: dict[str, str]
    ontologies: set[tuple[str, str]]  # each with a graph that it is in
    imports: set[str]
    flaws: Flaws


Messages = Generator[Numbered | Summary, None, None]


def parse(sources: Sequence[Source], placement: Placement, deadline: Deadline = NEVER) -> Messages:
    return (_parse_apart if _is_worth_a_process(sources) else _parse_here)(sources, placement, deadline)


def _is_worth_a_process(sources: Sequence[Source]) -> bool:
    size = sum(source.size or 0 for source in sources)
    if size < PARALLEL_BYTES or (os.cpu_count() or 1) < 2:
        return False
    from filterrefine.store import processes

    if not processes.can_start():
        return False
    largest = max(sources, key=lambda source: source.size or 0)
    return size >= PARALLEL_BYTES * TRANSLATED_DISCOUNT or Document(largest).syntax() not in TRANSLATED


def _parse_apart(sources: Sequence[Source], placement: Placement, deadline: Deadline) -> Messages:
    import pickle

    from filterrefine.store import processes

    with processes.start(serve) as parser:
        assert parser.stdin and parser.stdout
        processes.widen(parser.stdout)
        try:
            pickle.dump((sources, placement, deadline.remaining()), parser.stdin)
            parser.stdin.close()
            while (message := pickle.load(parser.stdout)) is not None:
                if isinstance(message, str):
                    raise InputError(message)
                if isinstance(message, OutOfTimeError):
                    raise message
                yield message
        except (EOFError, pickle.UnpicklingError, OSError):
            raise InputError(f"the parsing process ended unexpectedly (status {parser.wait()})") from None
        finally:
            parser.kill()


def _parse_here(sources: Sequence[Source], placement: Placement, deadline: Deadline) -> Messages:
    for source in sources:
        document, is_empty = Document(source), True
        for batch in document.statements(BATCH_TRIPLES, deadline, placement.graph, merges=placement.merges):
            is_empty = False
            yield batch
        if is_empty:
            document.flaws.note(Flaw.EMPTY, f"{source.name} is empty")
        ontologies = {(iri, graph) for iri in document.ontologies for graph in document.graphs_of(iri)}
        yield Summary(dict(document.prefixes), ontologies, set(document.imports), document.flaws)


@rarer_collections()
def serve() -> None:
    """The parsing process. It ends quietly when its parent does."""
    import pickle

    from filterrefine.store import processes

    from_parent, output = processes.pipes_to_parent()
    try:
        sources, placement, seconds = pickle.load(from_parent)
        try:
            for message in _parse_here(sources, placement, Deadline(seconds)):
                pickle.dump(message, output)
                output.flush()
            pickle.dump(None, output)
        except FilterRefineError as error:
            pickle.dump(str(error), output)
        except OutOfTimeError as error:
            pickle.dump(error, output)
        output.flush()
    except (OSError, EOFError):  # Windows reports a closed pipe as EINVAL
        os._exit(1)
