"""What adaptive control is tried on, and what it gives. It can be imported without Numba."""

import re
from dataclasses import asdict, dataclass
from typing import Any

from engine.errors import GreenbandError, require
from engine.model import Direction

FIXED, KNAPSACK, SELF_ORGANISED = CONTROLS = ("fixed", "knapsack", "self-organised")
LEAD = 10.0
"""Minutes that are simulated before an incident."""


@dataclass(frozen=True, kw_only=True)
class Incident:
    """The link that leads to `signal` keeps this share of its `capacity`, from `at` (a
    time of day, which only labels the run) for so many `minutes`, or to the end."""

    signal: str
    direction: str = "out"
    capacity: float = 0.2
    at: str = "8:00"
    minutes: float | None = None

    def __post_init__(self) -> None:
        require(self.direction in list(Direction), "must be 'out' or 'in'", "direction")
        require(0 <= self.capacity <= 1, "must be from 0 to 100%", "capacity")
        require(self.minutes is None or self.minutes > 0, "must be above zero", "minutes")
        clock_seconds(self.at)


def clock_seconds(text: str) -> int:
    found = re.fullmatch(r"\s*([01]?\d|2[0-3])[:.]([0-5]\d)\s*", text)
    if found is None:
        raise GreenbandError(f"must be a time of day such as 8:00, not '{text}'", field="at")
    return 3600 * int(found[1]) + 60 * int(found[2])


def clock_text(seconds: float) -> str:
    minutes = round(seconds / 60) % (24 * 60)
    return f"{minutes // 60}:{minutes % 60:02}"


@dataclass(frozen=True, kw_only=True)
class Adaptive:
    """For each control: the vehicles waiting at each of `times`, and the veh·h an hour lost in all.

    Times are seconds from midnight with an incident, and from the start without one.
    """

    times: tuple[float, ...]
    waiting: dict[str, tuple[float, ...]]
    delay: dict[str, float]
    notes: tuple[str, ...]

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)

    def change(self, control: str) -> float:
        return self.delay[control] / self.delay[FIXED] - 1 if self.delay[FIXED] else 0.0
