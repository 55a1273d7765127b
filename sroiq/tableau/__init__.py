"""A hypertableau for SROIQ(D) over the clauses of `sroiq.clauses`."""

from sroiq.tableau.search import Search, Tableau

__all__ = ["Search", "Tableau"]
