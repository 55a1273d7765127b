"""From files in any syntax to triples, and from triples to OWL 2 axioms."""
