"""From a corridor and a goal to a proposal, one section at a time."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

from engine.bands import Analysis, SectionBands, analyse
from engine.bandwidth.options import Options, Unit, build_options, section_units
from engine.bandwidth.slack import choose_shifts
from engine.bandwidth.widths import Bands, apportioned, in_proportion
from engine.errors import require
from engine.figures import section_name
from engine.model import DIRECTIONS, Corridor, Direction, Lock, Timing
from engine.numbers import EPSILON, is_multiple, short, snap, tidy
from engine.proposal import Proposal

_SAME = 20 * EPSILON


@dataclass(frozen=True, kw_only=True)
class BandGoal:
    """Equal bands, unless a ratio or platoon lengths say otherwise."""

    ratio: tuple[float, float] | None = None  # outbound to inbound
    platoons: tuple[float, float] | None = None  # outbound and inbound, in cycles
    step: float = 1.0  # of the offsets; 0 leaves them unrounded

    def __post_init__(self) -> None:
        require(not (self.ratio and self.platoons), "give a ratio or platoons, not both")
        require(self.step == 0 or 0.001 <= self.step <= 60, "must be 0, or 0.001 to 60 s", "step")
        if self.platoons is not None:
            is_valid = all(0 <= length <= 1 for length in self.platoons)
            require(is_valid, "are shares of the cycle, from 0 to 1", "platoons")
        if self.ratio is not None:
            is_valid = all(0 <= part < math.inf for part in self.ratio) and any(self.ratio)
            require(is_valid, "must be two numbers, not negative and not both zero", "ratio")


@dataclass(frozen=True)
class _Outcome:
    """One section's new timings. Its objective is the lesser of each band over its rate."""

    timings: list[Timing]
    rates: tuple[float, float]
    bound: float
    unrounded: float


def widest_bands(corridor: Corridor, plan_name: str | None, goal: BandGoal) -> Proposal:
    """Move offsets for the widest bands. The objective is that of the narrowest section."""
    began = time.perf_counter()
    before = analysis = analyse(corridor, plan_name)
    plan = before.plan
    require(corridor.signals, "the corridor has no signals to coordinate")
    require(
        before.sections,
        "no two neighbouring signals keep step, so no band can pass them; put the signals on one "
        "cycle first",
    )
    fixed = {timing.controller for timing in plan.timings if Lock.OFFSET in timing.locks}
    outcomes = []
    for bands in before.sections:
        outcomes.append(_solve(analysis, bands, fixed, goal))
        # A controller that reaches into a later section is settled by the first.
        fixed |= {timing.controller for timing in outcomes[-1].timings}
        corridor = corridor.with_plan(analysis.plan.with_timings(*outcomes[-1].timings))
        analysis = analyse(corridor, plan.name)
    pairs = list(zip(analysis.sections, outcomes, strict=True))
    reached = [_objective(bands, outcome.rates) for bands, outcome in pairs]
    return Proposal(
        corridor=corridor,
        plan=plan.name,
        objective=tidy(min(reached)),
        bound=tidy(min(outcome.bound for outcome in outcomes)),
        proved_optimal=all(r >= o.bound - _SAME for r, o in zip(reached, outcomes, strict=True)),
        notes=(*_section_notes(corridor, pairs, goal), *_left_alone(before)),
        solve_seconds=time.perf_counter() - began,
    )


def _objective(bands: SectionBands, rates: tuple[float, float]) -> float:
    return min(bands.band(d) / rate for d, rate in zip(DIRECTIONS, rates, strict=True) if rate)


def _rates(bands: SectionBands, options: Options, goal: BandGoal) -> tuple[float, float]:
    """The proportion wanted, scaled so that the greater part is 1."""
    if len(bands.progressions) == 1:
        return (1.0, 0.0) if Direction.OUT in bands.progressions else (0.0, 1.0)
    parts = goal.ratio or (1.0, 1.0)
    if goal.platoons is not None:
        outbound, inbound = (share * options.period for share in goal.platoons)
        parts = apportioned(options, outbound, inbound)
    return (parts[0] / max(parts), parts[1] / max(parts)) if max(parts) > 0 else (1.0, 1.0)


def _solve(analysis: Analysis, bands: SectionBands, fixed: set[str], goal: BandGoal) -> _Outcome:
    units = section_units(analysis, bands.section, fixed, {})
    options = build_options(analysis, units, bands.section.period)
    rates = _rates(bands, options, goal)
    if 0 in rates:
        options = options.only(DIRECTIONS[rates.index(1.0)])
    # A step that does not divide a cycle makes no grid: offsets are then rounded afterwards.
    step = goal.step if all(is_multiple(unit.cycle, goal.step) for unit in units) else 0.0
    found = in_proportion(options, *rates, step)
    bound = _reach(found, rates)
    unrounded = _reach(in_proportion(options, *rates, 0.0), rates) if step else bound
    if bound <= EPSILON:
        return _Outcome([], rates, 0.0, unrounded)
    choices = choose_shifts(analysis, units, options, found, step)
    timings = [
        _shifted(unit, choice.variant, choice.shift, goal.step)
        for unit, choice in zip(units, choices, strict=True)
        if not unit.is_fixed
    ]
    if _is_as_good(bands, units, found, goal.step):
        timings = [unit.timing(0) for unit in units if not unit.is_fixed]
    return _Outcome(timings, rates, bound, unrounded)


def _reach(found: Bands, rates: tuple[float, float]) -> float:
    return min(width / rate for width, rate in zip(found[:2], rates, strict=True) if rate)


def _shifted(unit: Unit, variant: int, shift: float, step: float) -> Timing:
    offset = snap(shift % unit.cycle, step)
    return replace(unit.timing(variant), offset=offset if offset < unit.cycle else 0.0)


def _is_as_good(today: SectionBands, units: list[Unit], found: Bands, step: float) -> bool:
    """A plan that already has these bands is not worth a visit to the controllers."""
    on_grid = all(unit.is_fixed or is_multiple(unit.timing(0).offset, step) for unit in units)
    widths = zip(DIRECTIONS, found[:2], strict=True)
    return on_grid and all(today.band(direction) >= width - _SAME for direction, width in widths)


def _section_notes(
    corridor: Corridor, pairs: list[tuple[SectionBands, _Outcome]], goal: BandGoal
) -> Iterator[str]:
    for bands, outcome in pairs:
        if outcome.bound <= EPSILON:
            kind, name = (
                "one-way" if 0 in outcome.rates else "two-way",
                section_name(corridor, bands),
            )
            yield f"No offsets give a {kind} band from {name}, so those were left as they are."
    cost, unrounded = max((o.unrounded - _objective(b, o.rates), o.unrounded) for b, o in pairs)
    steps = f"Offsets in steps of {short(goal.step, 3)} s cost"
    if cost >= 0.05 and len(pairs) > 1:
        yield f"{steps} a section up to {cost:.1f} s of band."
    elif cost >= 0.05:
        yield f"{steps} {cost:.1f} s: unrounded, the band would be {unrounded:.1f} s."


def _left_alone(analysis: Analysis) -> Iterator[str]:
    reasons: dict[str, list[str]] = {}
    for index, greens in enumerate(analysis.greens):
        if greens.timing.free:
            reasons.setdefault("Running free", []).append(greens.signal.name)
        elif analysis.section_at(index) is None:
            reasons.setdefault("In step with no neighbour", []).append(greens.signal.name)
        elif Lock.OFFSET in greens.timing.locks:
            reasons.setdefault("Locked", []).append(greens.signal.name)
    for reason, names in reasons.items():
        yield f"{reason}, and left alone: {', '.join(names)}."
