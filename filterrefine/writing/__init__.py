"""Axioms and statements as RDF and in Manchester syntax."""
