"""A proposal made ready for the screen, away from the interface thread."""

from dataclasses import dataclass

from engine.bands import Analysis, analyse
from engine.bandwidth import divided
from engine.diagram import BandView, Diagram, build_diagram
from engine.model import Corridor
from engine.proposal import Proposal
from gui.optimize.goals import Solve


@dataclass(frozen=True)
class Offer:
    base: Corridor
    proposal: Proposal
    ghost: Diagram
    before: Analysis  # today's timings, in the proposal's sections
    cuts: tuple[str, ...]  # the signals before which dividing would give useful bands

    @property
    def retimed(self) -> int:
        pairs = zip(self.before.greens, self.ghost.analysis.greens, strict=True)
        return sum(old.timing != new.timing for old, new in pairs)


def make_offer(corridor: Corridor, plan: str, solve: Solve, divides: bool) -> Offer:
    parted = divided(corridor, plan)
    entries = zip(
        corridor.signals, corridor.plan(plan).signals, parted.plan(plan).signals, strict=True
    )
    cuts = tuple(signal.name for signal, old, new in entries if old != new)
    start = parted if divides else corridor
    proposal = solve(start, plan)
    ghost = build_diagram(analyse(proposal.corridor, plan), BandView.NONE)
    return Offer(corridor, proposal, ghost, analyse(start, plan), cuts)
