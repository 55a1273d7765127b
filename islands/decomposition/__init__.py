"""Overlap decomposition of a terminology, and reasoning over its parts."""
