"""The Python API. Lengths are metres and times seconds; `plan` is a name, or None for the first."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from engine.bands import analyse
from engine.bandwidth import BandGoal
from engine.edits import timings
from engine.errors import GreenbandError, require, suggestion
from engine.files import FilePath, write_atomically
from engine.formats import corridor_file, utdf
from engine.formats.sheet_csv import sheet_csv
from engine.formats.utdf import Imported, Street
from engine.model import Corridor, Direction
from engine.optimize import Request, division_advice, propose, useful_cuts
from engine.pesp import ArrivalGoal
from engine.proposal import Proposal
from engine.search.freedom import TIME_LIMIT, Freedom, Watch
from engine.sheet import timing_sheet
from engine.traffic.results import MINUTES
from greenband.results import Bands, bands_of
from greenband.simulated import Simulated, by_ctm, by_sumo

__all__ = ["Bands", "Corridor", "GreenbandError", "Imported", "Proposal", "Simulated", "Street"]

ENGINES = ["ctm", "sumo"]
EXPORTS = [".csv", ".pdf", ".svg", ".png"]


def load(path: FilePath) -> Corridor:
    """Read a corridor file in either form. Anything that had to be assumed is a warning."""
    corridor, notes = corridor_file.load(path)
    for note in notes:
        warnings.warn(f"{path}: {note}", stacklevel=2)
    return corridor


def save(corridor: Corridor, path: FilePath) -> None:
    """Write the full form. If that fails, the old file stays whole."""
    corridor_file.save(corridor, path)


def list_corridors(path: FilePath) -> list[Street]:
    """The corridors in a Synchro UTDF file, longest first."""
    return utdf.find_streets(utdf.read_network(path))


def import_utdf(
    path: FilePath, *, nodes: Sequence[str | int] | None = None, street: str | None = None
) -> Imported:
    """Import these signals in outbound order, or the corridor that is listed as `street`."""
    require((nodes is None) != (street is None), "give either the nodes or a street")
    network = utdf.read_network(path)
    if street is None:
        return utdf.import_corridor(network, nodes or ())
    found = utdf.find_street(network, street)
    return utdf.import_corridor(network, found.nodes, found.name)


def bands(corridor: Corridor, *, plan: str | None = None) -> Bands:
    """Evaluate a plan: its green windows, travel times and bands."""
    return bands_of(analyse(corridor, plan))


def set_offset(
    corridor: Corridor, signal: str, offset: float, *, plan: str | None = None
) -> Corridor:
    """A corridor in which the signal with this id, or else this name, has this offset."""
    if not corridor.has_signal(signal):
        named = [other.id for other in corridor.signals if other.name == signal]
        hint = suggestion(signal, [other.name for other in corridor.signals])
        require(named, f"there is no signal '{signal}'. {hint}")
        require(len(named) == 1, f"'{signal}' names several signals; use an id: {', '.join(named)}")
        signal = named[0]
    return timings.set_offset(corridor, plan, signal, offset)


def optimize(
    corridor: Corridor,
    method: str = "bandwidth",
    *,
    plan: str | None = None,
    step: float | None = None,
    sequences: bool = False,
    cycles: Sequence[float] = (),
    divide: bool = False,
    queue: float = 0.0,
    ratio: tuple[float, float] | None = None,
    platoons: tuple[float, float] | None = None,
    by_volume: bool = False,
    speed_tolerance: float = 0.0,
    priority: float = 0.0,
    weights: tuple[float, float] | None = None,
    green_wave: str | None = None,
    solver: str | None = None,
    keep_band: bool = False,
    seed: int = 0,
    time_limit: float = TIME_LIMIT,
) -> Proposal:
    """Propose the best plan by "bandwidth", "maxband", "multiband", "pesp" or "delay".

    Offsets are multiples of `step`: by default the corridor's, and with 0 unrounded. `cycles` lists
    those to choose from, `speed_tolerance` is a fraction, and pairs are (outbound, inbound). The
    rest are the flags of `greenband optimize`; one that the method cannot use is refused.
    """
    require(green_wave in (None, *Direction), "must be 'out' or 'in'", "green wave")
    is_pesp = method == "pesp"
    request = Request(
        method=method,
        freedom=Freedom(step=corridor.offset_step if step is None else step, sequences=sequences),
        bands=BandGoal(ratio=ratio, platoons=platoons, by_volume=by_volume),
        arrivals=ArrivalGoal(
            priority=priority,
            weights=weights or (1.0, 0.0),
            by_volume=by_volume and is_pesp,
            green_wave=Direction(green_wave) if green_wave else None,
        ),
        solver=solver or "cbc",
        cycles=tuple(cycles),
        speed_tolerance=speed_tolerance,
        queue=queue,
        divide=divide,
        keeps_bands=keep_band,
        seed=seed,
    )
    for name, value, methods in (
        ("ratio", ratio and not keep_band, ("bandwidth", "maxband")),
        ("platoons", platoons and not keep_band, ("bandwidth", "maxband")),
        ("keep band", keep_band, ("delay",)),
        ("seed", seed, ("delay",)),
        ("queue", queue, ("bandwidth", "maxband", "multiband")),
        ("speed tolerance", speed_tolerance, ("maxband", "multiband")),
        ("priority", priority, ("pesp",)),
        ("weights", weights, ("pesp",)),
        ("green wave", green_wave, ("pesp",)),
        ("solver", solver, ("pesp",)),
    ):
        require(not value or method in methods, f"is for the method {' or '.join(methods)}", name)
    proposal = propose(corridor, plan, request, Watch(time_limit))
    if cuts := useful_cuts(proposal, request):
        return replace(proposal, notes=(*proposal.notes, division_advice(cuts)))
    return proposal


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


def export_sumo(corridor: Corridor, folder: FilePath, *, plan: str | None = None) -> None:
    """Write a scenario, corridor.sumocfg. Without SUMO, its network is left to build."""
    from engine.sumo.scenario import export_scenario

    for note in export_scenario(corridor, plan, Path(folder)):
        warnings.warn(note, stacklevel=2)


def export(
    corridor: Corridor, path: FilePath, *, plan: str | None = None, paper: str | None = None
) -> None:
    """Write a timing sheet (.csv, .pdf) or the diagram (.svg, .png). No display is needed.

    `paper` is "letter" or "a4"; by default it follows the corridor's units.
    """
    kind = Path(path).suffix.lower()
    if kind not in EXPORTS:
        raise GreenbandError(f"the name must end in one of {', '.join(EXPORTS)}", file=path)
    if kind == ".csv":
        write_atomically(path, sheet_csv(timing_sheet(corridor, plan)))
        return
    from gui.system import prepare_drawing

    prepare_drawing()
    from gui.printing import exported

    write_atomically(path, exported(corridor, plan, kind, paper))
