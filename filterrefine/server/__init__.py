"""A read-only SPARQL 1.1 Protocol endpoint, and a web page for exploring the store. Both need the `serve` extra."""
