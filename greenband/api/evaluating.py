"""What a plan gives."""

from dataclasses import replace

from engine.bands import analyse
from engine.control.incident import Adaptive, Incident
from engine.errors import require, suggestion
from engine.model import Corridor
from engine.splits.needs import SignalNeeds, signal_needs
from engine.traffic.results import MINUTES
from greenband.api.editing import signal_id
from greenband.results import Bands, bands_of
from greenband.simulated import Simulated, by_ctm, by_sumo

ENGINES = ["ctm", "sumo"]


def bands(corridor: Corridor, *, plan: str | None = None) -> Bands:
    """Evaluate a plan: its green windows, travel times and bands."""
    return bands_of(analyse(corridor, plan))


def simulate(
    corridor: Corridor,
    engine: str = "ctm",
    *,
    plan: str | None = None,
    minutes: float = MINUTES,
    seeds: int | None = None,
) -> Simulated:
    """Simulate `minutes` after a warm-up: by "ctm", or by "sumo" over `seeds` runs (5)."""
    require(engine in ENGINES, f"there is no engine '{engine}'. {suggestion(engine, ENGINES)}")
    if engine == "sumo":
        return by_sumo(corridor, plan, minutes, 5 if seeds is None else seeds)
    require(seeds is None, "is for the engine sumo; the cell model is not random", "seeds")
    return by_ctm(corridor, plan, minutes)


def regimes(
    corridor: Corridor,
    approach: str = "two-phase",
    *,
    plan: str | None = None,
    stop_price: float = 0.0,
) -> list[SignalNeeds]:
    """Each controller's critical movements, own cycle and regime. A stop costs `stop_price` s."""
    return signal_needs(corridor, plan, approach, stop_price)


def adaptive(
    corridor: Corridor,
    incident: Incident | None = None,
    *,
    plan: str | None = None,
    minutes: float = 30.0,
    maximum_red: float = 120.0,
) -> Adaptive:
    """Simulate the fixed plan, the rolling knapsack and self-organised control side by side."""
    from engine.control.comparison import compare_controls

    incident = incident and replace(incident, signal=signal_id(corridor, incident.signal))
    return compare_controls(corridor, plan, minutes, incident, maximum_red)
