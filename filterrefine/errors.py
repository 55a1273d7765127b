"""The errors that users meet. Each message stands on its own, without a traceback."""

import re


def shortened(cause: str) -> str:
    """With each huge word cut, such as a name that runs on to the end of the text."""
    return re.sub(r"(?<!\S)(\S{300})\S+", r"\1…", cause)


class FilterRefineError(Exception):
    """Base of all errors that this package raises on purpose."""


class InputError(FilterRefineError):
    """A file, query, name or option is not valid. The message names the place and the cause."""


class StoreError(FilterRefineError):
    """A store cannot be opened, read or changed."""


class InconsistentError(FilterRefineError):
    """The knowledge base has no model, so every answer would hold."""


class TimeLimitError(FilterRefineError):
    """The time limit stopped a call that has no partial result. A change that it stopped was undone."""
