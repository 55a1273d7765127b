"""From the text of a SPARQL 1.1 query to its algebra, with errors that name their line and column."""
