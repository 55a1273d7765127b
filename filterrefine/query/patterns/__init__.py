"""Basic graph patterns and property paths under entailment. Nothing here imports rdflib."""
