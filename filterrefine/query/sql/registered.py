"""The Python functions that a statement can call."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from filterrefine.filter.script import Script
from filterrefine.functions.aggregates import Sum
from filterrefine.functions.order import order_key
from filterrefine.store.store import Store
from sroiq.deadline import OutOfTimeError

_Functions = dict[int, tuple[Callable[..., Any], Script]]

_functions_of: WeakKeyDictionary[Store, _Functions] = WeakKeyDictionary()
_numbers = itertools.count()


class Registered:
    """SQLite cannot redefine a function while a result is read. So one, `evaluate`, calls the others by number."""

    def __init__(self, script: Script) -> None:
        if script.store not in _functions_of:
            _functions_of[script.store] = _register(script.store)
        self._script, self._functions = script, _functions_of[script.store]
        self._own: list[int] = []

    def add(self, function: Callable[..., Any]) -> int:
        self._own.append(number := next(_numbers))
        self._functions[number] = function, self._script
        return number

    def apply(self, function: str, argument: str) -> str:
        """SQL that calls one of the functions which have a name of their own."""
        return f"{function}({argument})"

    def close(self) -> None:
        while self._own:
            del self._functions[self._own.pop()]


def _register(store: Store) -> _Functions:
    functions: _Functions = {}

    def evaluate(number: int, *terms: str | None) -> Any:
        try:
            return functions[number][0](*terms)
        except BaseException as error:
            functions[number][1].failure = OutOfTimeError() if isinstance(error, TimeoutError) else error
            raise

    connection = store.connection
    connection.create_function("evaluate", -1, evaluate)
    connection.create_function("order_key", 1, order_key, deterministic=True)
    connection.create_aggregate("sum_of_terms", 1, Sum)  # type: ignore[arg-type]
    return functions
