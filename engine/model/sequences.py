"""Whether the corridor's protected left turns lead or lag the through that they cross."""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from engine.model.geometry import DIRECTIONS, Direction, Signal
from engine.model.movement_names import approach_of, rotated, turn_of
from engine.model.plan import Movement, SignalPlan
from engine.model.timing import Timing


class LeftTurn(NamedTuple):
    """A left-turn phase that shares a ring and barrier with the opposing through phase."""

    phase: int
    opposing: int
    leads: bool


def left_turn(
    signal: Signal, entry: SignalPlan, timing: Timing, direction: Direction
) -> LeftTurn | None:
    left = entry.movement(signal.left(direction))
    opposing = entry.movement(signal.through(direction.opposite))
    if left is None or opposing is None:
        return None
    for number in left.protected:
        barrier, ring, position = timing.place_of(number)
        for other_position, other in enumerate(timing.barriers[barrier][ring]):
            if other.number in opposing.phases and number not in opposing.phases:
                return LeftTurn(number, other.number, position < other_position)
    return None


def sequence_name(signal: Signal, entry: SignalPlan, timing: Timing) -> str:
    """Outbound left, then inbound left, as in `lead-lag`; empty with no such left turn."""
    turns = [left_turn(signal, entry, timing, direction) for direction in DIRECTIONS]
    words = ["none" if turn is None else "lead" if turn.leads else "lag" for turn in turns]
    return "-".join(words) if any(turns) else ""


def sequence_choices(signal: Signal, entry: SignalPlan, timing: Timing) -> tuple[str, ...]:
    turns = [left_turn(signal, entry, timing, direction) for direction in DIRECTIONS]
    words = [("lead", "lag") if turn else ("none",) for turn in turns]
    return tuple(map("-".join, product(*words)))


def opposed_lefts(signal: Signal, entry: SignalPlan) -> Iterator[tuple[Movement, Movement]]:
    """Each permitted left turn, of the corridor or a side street, with the through it crosses."""
    facing = {signal.left(d): signal.through(d.opposite) for d in DIRECTIONS}
    for left in entry.movements:
        if left.permitted and turn_of(left.name) == "L":
            across = facing.get(left.name, rotated(approach_of(left.name), 2) + "T")
            is_corridor = left.name in (signal.through_out, signal.through_in)
            if (oncoming := entry.movement(across)) is not None and not is_corridor:
                yield left, oncoming


def trapped_lefts(signal: Signal, entry: SignalPlan, timing: Timing) -> frozenset[str]:
    """The permitted lefts that are stopped while oncoming traffic keeps its green."""
    return frozenset(
        left.name
        for left, oncoming in opposed_lefts(signal, entry)
        for number in left.permitted
        if timing.is_green_after(number, oncoming.phases)
        and not timing.is_green_after(number, left.phases)
    )


def yellow_traps(signal: Signal, entry: SignalPlan, timing: Timing) -> frozenset[Direction]:
    """The corridor's directions whose left is trapped."""
    trapped = trapped_lefts(signal, entry, timing)
    return frozenset(direction for direction in DIRECTIONS if signal.left(direction) in trapped)
