"""Edits to what one plan says of one signal: speeds, counts and the phases of its movements."""

from dataclasses import replace
from typing import Any

from engine.edits.signals import replaced_at
from engine.errors import about
from engine.model import Corridor, Direction, Movement


def change_entry(corridor: Corridor, plan: str | None, signal_id: str, **fields: Any) -> Corridor:
    current, index = corridor.plan(plan), corridor.index_of(signal_id)
    with about(corridor.signals[index].name):
        entry = replace(current.signals[index], **fields)
    return corridor.with_plan(replace(current, signals=replaced_at(current.signals, index, entry)))


def set_speed(
    corridor: Corridor, plan: str | None, signal_id: str, direction: Direction, speed: float | None
) -> Corridor:
    """Set the speed on the link before a signal; None returns it to the plan's speed."""
    return change_entry(corridor, plan, signal_id, **{f"speed_{direction}": speed})


def set_movement(
    corridor: Corridor, plan: str | None, signal_id: str, movement: Movement
) -> Corridor:
    entry = corridor.plan(plan).signals[corridor.index_of(signal_id)]
    movements = {old.name: old for old in entry.movements} | {movement.name: movement}
    return change_entry(corridor, plan, signal_id, movements=tuple(movements.values()))


def change_plan(corridor: Corridor, plan: str | None, **fields: Any) -> Corridor:
    """Set a plan's name, schedule, speed or note."""
    current = corridor.plan(plan)
    index = corridor.plans.index(current)
    return replace(corridor, plans=replaced_at(corridor.plans, index, replace(current, **fields)))
