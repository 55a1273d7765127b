"""Keeping the two datalog bounds of every individual in SQL."""
