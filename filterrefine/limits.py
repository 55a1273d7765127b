"""Limits on input. They lie well above real use, and exist so that a runaway file is refused quickly."""

MAX_NESTING = 200  # levels of a class expression, a data range, JSON or XML entities
MAX_CARDINALITY = 100_000
MAX_QUERY_CHARACTERS = 1_000_000
# Parts of one expression when written out. Shared blank nodes can describe exponentially many.
MAX_EXPRESSION_PARTS = 1_000_000
MAX_ENTITY_CHARACTERS = 1_000_000  # one XML entity, fully expanded
# Past the first few megabytes, entities may make an XML document at most this many times longer.
MAX_ENTITY_GROWTH = 100
MAX_DOWNLOAD_BYTES = 2_000_000_000  # one import from the network
