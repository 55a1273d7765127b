"""What the store holds, and the conflict of one that is inconsistent."""

from __future__ import annotations

from pathlib import Path

from filterrefine.server.page.call import PageCall
from filterrefine.server.page.explanations import statements
from filterrefine.server.page.terms import Json


def overview(call: PageCall) -> Json:
    info = call.info
    ontologies = [one.iri for one in info.ontologies]
    mentioned = [*ontologies, *(one.iri for one in info.largest_classes), *(one.iri for one in info.largest_graphs)]
    imported = {one.iri for one in info.imports}
    file = Path(info.path or "").name  # the folders of this machine are not for others to see
    own = [label for iri in ontologies if iri not in imported and (label := call.terms.label(iri))]
    return info.to_dict() | {
        "title": own[0] if len(own) == 1 else file,
        "path": file,
        "ontologies": ontologies,
        "terms": {iri: call.terms.describe(iri) for iri in mentioned},
    }


def conflict(call: PageCall) -> Json:
    found = call.index("conflict", call.kb.check)
    return {"statements": statements(call, found.axioms), "minimal": found.minimal, "warnings": found.warnings}
