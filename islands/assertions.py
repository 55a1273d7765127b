"""The one protocol through which the island methods read assertions."""

from collections.abc import Iterable
from typing import Protocol

from sroiq.axioms import Assertion


class Assertions(Protocol):
    def individuals(self) -> Iterable[str]:
        """Every individual, named or anonymous."""

    def about(self, individual: str) -> Iterable[Assertion]:
        """Every asserted statement that has the individual as subject, object or listed member."""

    def classes_of(self, individual: str) -> Iterable[Assertion]:
        """Only its class assertions, which is cheap even for a hub."""

    def everything(self) -> Iterable[Assertion]:
        """Every assertion once."""
