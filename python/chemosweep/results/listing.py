"""A result that is a sequence of findings."""

from collections.abc import Sequence
from typing import TypeVar, overload

Finding = TypeVar("Finding")


class Listing(Sequence[Finding]):
    _found: tuple[Finding, ...]

    def __len__(self) -> int:
        return len(self._found)

    @overload
    def __getitem__(self, index: int) -> Finding: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Finding]: ...
    def __getitem__(self, index: int | slice) -> Finding | Sequence[Finding]:
        return self._found[index]
