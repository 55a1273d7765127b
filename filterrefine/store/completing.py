"""Names that start with what was typed, read from the asserted tables in a bounded time."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from contextlib import closing, suppress
from pathlib import Path

from filterrefine.errors import StoreError
from filterrefine.store import files
from filterrefine.store.database import Database
from filterrefine.store.names import local_name
from filterrefine.terms import RDF_TYPE, STANDARD_PREFIXES
from sroiq.concepts import OWL, RDFS
from sroiq.deadline import Deadline, OutOfTimeError

SECONDS = 0.5
MOST_NAMES = 2_000

# A shell puts a name on the command line as it is, so none may have a character that it would act on.
_SAFE = re.compile(r"[\w:][\w.:-]*")
_ID = "(SELECT id FROM term WHERE text = '{}')".format
_TYPED = f"SELECT s FROM triple WHERE p = {_ID(RDF_TYPE)} AND o = {{}}".format
_SUBCLASS = f"FROM triple WHERE p = {_ID(RDFS + 'subClassOf')}"
_IDS = {
    "class": f"""
        {_TYPED(_ID(OWL + "Class"))} UNION ALL {_TYPED(_ID(RDFS + "Class"))}
        UNION ALL SELECT s {_SUBCLASS} UNION ALL SELECT o {_SUBCLASS}
        UNION ALL SELECT DISTINCT o FROM triple WHERE p = {_ID(RDF_TYPE)}
    """,
    "property": f"""
        {_TYPED(_ID(OWL + "ObjectProperty"))} UNION ALL {_TYPED(_ID(OWL + "DatatypeProperty"))}
        UNION ALL SELECT p FROM usage
    """,
    "individual": "SELECT id FROM node UNION ALL SELECT id FROM same",
}


def names_starting_with(path: Path, typed: str, kinds: Collection[str]) -> list[str]:
    """Local names, or prefixed ones after a colon. There are none unless the file is a store."""
    found: set[str] = set()
    with suppress(StoreError, OSError, OutOfTimeError, UnicodeError), files.translated_errors(str(path)):
        if not path.is_file():
            return []
        with closing(files.open_existing(path, read_only=True).connection) as connection:
            database = Database(connection)
            with database.limited(Deadline(SECONDS)):
                for kind in kinds:
                    for name in _names(database, typed, kind):
                        if len(found) == MOST_NAMES:
                            break
                        found.add(name)
    return sorted(found)


def _names(database: Database, typed: str, kind: str) -> Iterator[str]:
    prefix, colon, start = typed.rpartition(":")
    namespace = database.scalar("SELECT iri FROM prefix WHERE name = ?", prefix) if colon else ""
    select = f"WITH found(id) AS ({_IDS[kind]}) SELECT text FROM found CROSS JOIN term USING (id) WHERE instr(text, ?)"
    for (iri,) in database.execute(select, (start,)) if namespace is not None else ():
        if iri.startswith(namespace) and not iri.startswith(('"', "_:", *STANDARD_PREFIXES.values())):
            name = f"{prefix}:{iri.removeprefix(namespace)}" if colon else local_name(iri)
            if name.startswith(typed) and _SAFE.fullmatch(name):
                yield name
