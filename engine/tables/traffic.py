"""A row for each approach of a simulation."""

from collections.abc import Callable
from typing import NamedTuple

from engine.model import Corridor
from engine.tables.cells import Cell, Column
from engine.traffic.results import ApproachResult


class ApproachRow(NamedTuple):
    corridor: Corridor
    result: ApproachResult


def _column(
    title: str, tip: str, text: Callable[[ApproachRow], str], is_text: bool = False
) -> Column[ApproachRow, str]:
    return Column(
        title, tip, lambda row: Cell(text(row), is_editable=False, is_result=True), is_text=is_text
    )


def _optional(value: float | None, form: str) -> str:
    return "" if value is None else format(value, form)


def _warning(result: ApproachResult) -> str:
    flags = ((result.saturation > 1, "Over capacity"), (result.spills_back, "Spills back"))
    return ", ".join(text for is_raised, text in flags if is_raised)


TRAFFIC_COLUMNS = (
    _column("Signal", "", lambda row: row.corridor.signals[row.result.index].name, is_text=True),
    _column("Approach", "", lambda row: row.result.name, is_text=True),
    _column("Volume\n(veh/h)", "All its movements.", lambda row: f"{row.result.volume:.0f}"),
    _column(
        "Delay\n(s)", "For each vehicle, at this signal.", lambda row: f"{row.result.delay:.1f}"
    ),
    _column(
        "LOS",
        "Level of service: up to 10, 20, 35, 55 and 80 s is A to E.",
        lambda row: row.result.level,
    ),
    _column("Stops", "For each vehicle.", lambda row: f"{row.result.stops:.2f}"),
    _column(
        "Travel\n(s)",
        "From the signal before.",
        lambda row: _optional(row.result.travel_time, ".0f"),
    ),
    _column(
        "Queue\n({length})",
        "The longest in the last simulated cycle.",
        lambda row: f"{row.result.queue / row.corridor.units.length.in_si:.0f}",
    ),
    _column(
        "v/c",
        "The degree of saturation of its busiest lane group.",
        lambda row: f"{row.result.saturation:.2f}",
    ),
    _column(
        "k",
        "The share of through trips that pass without a stop.",
        lambda row: _optional(row.result.k, ".0%"),
    ),
    _column("Warning", "", lambda row: _warning(row.result), is_text=True),
)
