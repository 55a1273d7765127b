"""The DL-Lite filter: class queries rewritten over an approximation into SQL on the asserted statements."""

from filterrefine.rewriting.filter import DlLiteFilter

__all__ = ["DlLiteFilter"]
