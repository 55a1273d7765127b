"""The SPARQL algebra above basic graph patterns, on rdflib's parser and evaluator."""
