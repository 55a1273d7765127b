"""Disjoint, independent partitions of the ABox, found by tracking which assertions fire a datalog rule together."""
