"""Query languages: SPARQL, and class expressions in Manchester syntax."""
