"""The logic of OWL 2 DL: syntax, normal form, datatypes and the tableau."""
