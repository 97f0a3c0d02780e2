"""Each controller's ways of passing a pair of bands.

An *option* pairs one outbound window with one inbound window of one timing, in reduced time (see
`engine.bands.sweep`) and before any shift. A *unit* is what shifts as one: a controller, or all the
locked ones together. A unit passes the bands if one of its options does.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from engine import intervals
from engine.bands import Analysis, Section
from engine.bands.analysis import reduced_green
from engine.greens import SignalGreens
from engine.intervals import Interval
from engine.model import DIRECTIONS, Direction, Timing
from engine.model.cycles import common_period
from engine.numbers import EPSILON

Floats = NDArray[np.float64]
Integers = NDArray[np.intp]

ENDLESS = 1e6
"""The length of a green that never ends, or that no band needs."""

Variant = Mapping[int, SignalGreens]
"""One way to time a unit: the greens of each of its signals, by index in the corridor."""


@dataclass(frozen=True)
class Unit:
    variants: Sequence[Variant]  # today's comes first
    cycle: float
    is_fixed: bool

    def timing(self, variant: int) -> Timing:
        return next(iter(self.variants[variant].values())).timing


@dataclass(frozen=True)
class Options:
    """One row an option, sorted by unit. Shifts count from offset 0, or from today if fixed."""

    unit: Integers
    variant: Integers
    cycle: Floats
    start_out: Floats
    green_out: Floats
    start_in: Floats
    green_in: Floats
    period: float

    @cached_property
    def first_rows(self) -> Integers:
        return np.flatnonzero(np.diff(self.unit, prepend=-1))

    def best_by_unit(self, scores: Floats) -> Floats:
        """From a column an option to a column a unit."""
        return np.maximum.reduceat(scores, self.first_rows, axis=-1)

    def of_units(self, chosen: NDArray[np.bool_]) -> "Options":
        rows = chosen[self.unit]
        columns = ("unit", "variant", "cycle", "start_out", "green_out", "start_in", "green_in")
        return replace(self, **{name: getattr(self, name)[rows] for name in columns})

    def only(self, direction: Direction) -> "Options":
        """The same options when the other direction needs no band."""
        endless = np.full_like(self.cycle, ENDLESS)
        if direction is Direction.OUT:
            return replace(self, green_in=endless, start_in=self.start_out)
        return replace(self, green_out=endless, start_out=self.start_in)


def section_units(
    analysis: Analysis,
    section: Section,
    fixed: Collection[str],
    alternatives: Mapping[str, Sequence[Variant]],
) -> list[Unit]:
    """A unit for each controller that may move, and last, one for all that are `fixed`."""
    members: dict[str, dict[int, SignalGreens]] = {}
    for index in section.indices:
        greens = analysis.greens[index]
        members.setdefault(greens.timing.controller, {})[index] = greens
    units = []
    for controller, today in members.items():
        if controller not in fixed:
            others = [{i: other[i] for i in today} for other in alternatives.get(controller, ())]
            cycle = next(iter(today.values())).timing.cycle
            units.append(Unit([today, *others], cycle, is_fixed=False))
    held = {i: greens for c, today in members.items() if c in fixed for i, greens in today.items()}
    if held:
        cycle = common_period(greens.timing.cycle for greens in held.values())
        units.append(Unit([held], cycle, is_fixed=True))
    return units


def build_options(analysis: Analysis, units: Sequence[Unit], period: float) -> Options:
    rows = [
        (number, index, unit.cycle, *outbound, *inbound)
        for number, unit in enumerate(units)
        for index, variant in enumerate(unit.variants)
        for outbound, inbound in product(
            *(_windows(analysis, unit, variant, direction) for direction in DIRECTIONS)
        )
    ]
    unit, variant, *columns = np.array(rows).T
    cycle, start_out, green_out, start_in, green_in = columns
    return Options(
        unit.astype(np.intp),
        variant.astype(np.intp),
        cycle,
        start_out,
        green_out,
        start_in,
        green_in,
        period,
    )


def _windows(
    analysis: Analysis, unit: Unit, variant: Variant, direction: Direction
) -> list[Interval]:
    """The start and length of each window in which a car passes all the unit's signals."""
    common = [(0.0, unit.cycle)]
    for index, greens in variant.items():
        if direction in greens.through:
            delay = analysis.elapsed[direction][index] + unshift(unit, greens)
            own = reduced_green(greens, direction, delay, unit.cycle)
            common = intervals.intersection(common, own)
    found = [(start, end - start) for start, end in intervals.windows(common, unit.cycle)]
    if found and found[0][1] >= unit.cycle - EPSILON:
        return [(0.0, ENDLESS)]
    return found or [(0.0, 0.0)]


def unshift(unit: Unit, greens: SignalGreens) -> float:
    """The shift that a unit has today."""
    return 0.0 if unit.is_fixed else greens.timing.offset
