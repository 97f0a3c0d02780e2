"""What every import returns."""

from dataclasses import dataclass

from engine.model import Corridor


@dataclass(frozen=True, kw_only=True)
class Imported:
    """A corridor from a Synchro file or a table, and notes on what was assumed or left out."""

    corridor: Corridor
    notes: tuple[str, ...]
