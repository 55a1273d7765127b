"""Literals whose datatype OWL 2 does not know, such as xsd:date. Only that they are some value can be used."""

from __future__ import annotations

from filterrefine.store.store import Store
from filterrefine.terms import term_literal
from sroiq.clauses import NormalForm
from sroiq.concepts import ANY_LITERAL


def constrained_properties(form: NormalForm) -> list[str]:
    """The data properties whose values are tested or compared."""
    above = {test.property for test in form.data_tests if test.range != ANY_LITERAL}
    above.update(clause.property for clause in form.data_maximums)
    above.update(
        one for listed in (*form.disjoint_properties, *(key.properties for key in form.keys)) for one in listed
    )
    return [iri for iri, supers in zip(form.properties, form.super_properties, strict=True) if supers & above]


def opaque_caveats(store: Store, form: NormalForm) -> list[str]:
    """A sentence for each property on which such a literal could decide something."""
    if not store.has_rows("opaque"):
        return []
    caveats = []
    for iri, term in store.term_ids(constrained_properties(form)).items():
        found = store.scalar("SELECT o FROM triple WHERE p = ? AND o IN opaque LIMIT 1", term)
        if found:
            datatype = term_literal(store.term(found)).datatype
            caveats.append(f"not supported: values of <{iri}> with the unknown datatype <{datatype}>")
    return caveats
