"""What every optimiser returns."""

from dataclasses import dataclass

from engine.model import Corridor


@dataclass(frozen=True, kw_only=True)
class Proposal:
    """A new corridor and what it achieves, recomputed from its rounded timings."""

    corridor: Corridor
    plan: str
    objective: float
    bound: float | None  # no plan of the kind that was searched does better; None if unknown
    proved_optimal: bool
    notes: tuple[str, ...]  # what was left alone, and why
    solve_seconds: float

    @property
    def verdict(self) -> str:
        if self.proved_optimal:
            return "Proved best."
        if self.bound is None:
            return "The best found; delay has no proof."
        return f"Not proved best: at most {max(self.bound - self.objective, 0.1):.1f} s from it."
