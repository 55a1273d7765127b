"""Compiling the algebra to SQL. docs/sparql.md shows the statement for one query."""
