"""The datalog bounds, as closures of the set of names that one individual has."""
