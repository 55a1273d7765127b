"""SPARQL's functions and operators, from terms to terms. ValueError and ArithmeticError stand for SPARQL's error."""
