"""A read-only SPARQL 1.1 Protocol endpoint. It needs the `serve` extra."""
