"""Exact answers over OWL 2 ontologies with large data."""
