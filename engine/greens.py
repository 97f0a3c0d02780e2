"""Timings become green windows on the system clock here, and nowhere else."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from engine import intervals
from engine.intervals import Interval, Windows
from engine.model import DIRECTIONS, Corridor, Direction, Movement, Plan, Signal, SignalPlan, Timing
from engine.numbers import EPSILON, tidy, wrap


class Aspects(NamedTuple):
    """What a movement is shown, repeating with its controller's cycle. The rest is red."""

    green: Windows
    yellow: Windows
    usable: Windows  # what bands may use: the green, and the yellow if the corridor counts it


NEVER = Aspects((), (), ())


def aspects(timing: Timing, movement: Movement, count_yellow: bool = False) -> Aspects:
    """The windows of one movement.

    Where one of its phases hands over to another, the green runs on through the clearance, as a
    controller's overlap does.
    """
    if movement.uncontrolled:
        always = ((0.0, timing.cycle),)
        return Aspects(always, (), always)
    greens, yellows = [], []
    for number in movement.phases:
        times = timing.layout[number]
        if times.yellow - times.start <= EPSILON:
            continue
        if _hands_over(timing, number, movement.phases):
            greens.append((times.start, times.end))
        else:
            greens.append((times.start, times.yellow))
            yellows.append((times.yellow, times.red))
    green = _on_system_clock(timing, greens)
    usable = _on_system_clock(timing, greens + yellows) if count_yellow else green
    return Aspects(green, _on_system_clock(timing, yellows), usable)


def _hands_over(timing: Timing, number: int, phases: Sequence[int]) -> bool:
    end = timing.layout[number].end
    for other in phases:
        times = timing.layout[other]
        into_other = (end - times.start + EPSILON) % timing.cycle
        if other != number and into_other < times.yellow - times.start:
            return True
    return False


def _on_system_clock(timing: Timing, spans: Sequence[Interval]) -> Windows:
    if not spans:
        return ()
    cycle = timing.cycle
    joined = intervals.windows(intervals.pieces(spans, cycle, timing.origin), cycle)
    return tuple(
        [(first := wrap(start, cycle), tidy(first + end - start)) for start, end in joined]
    )


@dataclass(frozen=True, eq=False)
class SignalGreens:
    """One signal as the corridor's traffic meets it. A free signal promises no green."""

    signal: Signal
    entry: SignalPlan
    timing: Timing
    through: dict[Direction, Aspects]  # only the directions that pass this signal
    protected_left: dict[Direction, Windows]

    def usable(self, direction: Direction) -> Windows:
        return self.through.get(direction, NEVER).usable


class _Same:
    """A cache key for immutable values that compares identity, which is far cheaper than value."""

    __slots__ = ("entry", "key", "signal", "timing")

    def __init__(self, signal: Signal, entry: SignalPlan, timing: Timing) -> None:
        self.signal, self.entry, self.timing = signal, entry, timing
        self.key = (id(signal), id(entry), id(timing))

    def __hash__(self) -> int:
        return hash(self.key)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and self.key == other.key


def signal_greens(
    signal: Signal, entry: SignalPlan, timing: Timing, count_yellow: bool
) -> SignalGreens:
    return _signal_greens(_Same(signal, entry, timing), count_yellow)


@lru_cache(maxsize=1200)  # a drag changes one signal; the others are found here
def _signal_greens(same: _Same, count_yellow: bool) -> SignalGreens:
    signal, entry, timing = same.signal, same.entry, same.timing
    through, lefts = {}, {}
    for direction in DIRECTIONS:
        if (movement := entry.movement(signal.through(direction))) is None:
            continue
        through[direction] = NEVER if timing.free else aspects(timing, movement, count_yellow)
        left = entry.movement(signal.left(direction))
        if left is not None and left.protected and not timing.free:
            arrow = Movement(name=left.name, protected=left.protected)
            lefts[direction] = aspects(timing, arrow).green
    return SignalGreens(signal, entry, timing, through, lefts)


def corridor_greens(corridor: Corridor, plan: Plan) -> tuple[SignalGreens, ...]:
    timings, count_yellow = plan.by_controller, corridor.count_yellow
    return tuple(
        [
            signal_greens(signal, entry, timings[signal.controller], count_yellow)
            for signal, entry in zip(corridor.signals, plan.signals, strict=True)
        ]
    )
