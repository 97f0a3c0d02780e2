"""What a reader should know before trusting a plan's figures."""

from collections.abc import Iterator
from dataclasses import dataclass

from engine import intervals
from engine.greens import usable_windows
from engine.model import DIRECTIONS, Corridor, Movement, Plan, Signal, SignalPlan, Timing
from engine.model.cycles import cycle_ratio
from engine.model.movement_names import movement_label
from engine.numbers import EPSILON, short


@dataclass(frozen=True)
class Caution:
    text: str
    signal: Signal | None = None

    def __str__(self) -> str:
        if self.signal is None:
            return f"{self.text}."
        return f"{self.signal.name}: {self.text}."


def cautions(corridor: Corridor, plan: Plan) -> tuple[Caution, ...]:
    found = []
    volumes = [m.volume for entry in plan.signals for m in entry.movements if m.volume is not None]
    if volumes and not any(volumes):
        found.append(Caution("Every count is zero, so nothing here reflects traffic"))
    for signal, entry in zip(corridor.signals, plan.signals, strict=True):
        timing = plan.by_controller[signal.controller]
        found.extend(Caution(text, signal) for text in signal_cautions(signal, entry, timing, plan))
    return tuple(found)


def signal_cautions(signal: Signal, entry: SignalPlan, timing: Timing, plan: Plan) -> Iterator[str]:
    if timing.free:
        yield "runs free, so no band passes it"
        return
    if cycle_ratio(timing.cycle, plan.cycle) is None:
        yield f"runs a {short(timing.cycle)} s cycle, unrelated to the plan's {short(plan.cycle)} s"
    for direction in DIRECTIONS:
        through = entry.movement(signal.through(direction))
        if through is not None and not usable_windows(timing, through):
            yield f"the {direction.label.lower()} through movement never gets green"
    for phase in timing.phases.values():
        if phase.number not in entry.phases_used:
            continue
        if phase.green <= EPSILON:
            yield f"phase {phase.number} has no green"
        elif phase.min_green is not None and phase.green < phase.min_green - EPSILON:
            yield (
                f"phase {phase.number} has {short(phase.green)} s of green, under its minimum of "
                f"{short(phase.min_green)} s"
            )
    for movement in entry.movements:
        if (saturation := _saturation(signal, movement, timing)) > 1:
            label = movement_label(movement.name)
            yield f"{label} demand is at least {saturation:.0%} of what its green can serve"


def _saturation(signal: Signal, movement: Movement, timing: Timing) -> float:
    """A floor on volume over capacity: yellow counts as green, and shared turns are left out."""
    group = signal.lane_group(movement.name)
    if group is None or not group.saturation_flow or not movement.volume:
        return 0.0
    usable = intervals.total(usable_windows(timing, movement, count_yellow=True))
    return movement.volume / (group.saturation_flow * usable / timing.cycle) if usable else 0.0
