"""Feeding our parsers mutations of the project's own files. Each must end in a result, or an error with its place."""
