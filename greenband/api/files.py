"""Reading and writing."""

import warnings
from collections.abc import Sequence
from pathlib import Path

from engine.errors import GreenbandError, require
from engine.files import FilePath, write_atomically
from engine.formats import corridor_file, utdf
from engine.formats.sheet_csv import sheet_csv
from engine.formats.utdf import Imported, Street
from engine.model import Corridor
from engine.sheet import timing_sheet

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
