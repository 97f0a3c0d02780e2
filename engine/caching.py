"""Remembering results for immutable arguments by identity, which is far cheaper than by value."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar, TypeVarTuple

Arguments = TypeVarTuple("Arguments")
Result = TypeVar("Result")


def by_identity(
    most: int,
) -> Callable[[Callable[[*Arguments], Result]], Callable[[*Arguments], Result]]:
    def decorate(function: Callable[[*Arguments], Result]) -> Callable[[*Arguments], Result]:
        # Holding the arguments keeps their identities from being reused.
        known: dict[tuple[int, ...], tuple[Result, object]] = {}

        @wraps(function)
        def remembering(*arguments: *Arguments) -> Result:
            key = tuple(map(id, arguments))
            if (found := known.get(key)) is None:
                if len(known) >= most:
                    known.clear()
                found = known[key] = (function(*arguments), arguments)
            return found[0]

        return remembering

    return decorate
