"""Greenband: coordinate the signals of an arterial. Only the names exported here are public."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from greenband.api import (
        Bands,
        Corridor,
        GreenbandError,
        Imported,
        Proposal,
        Simulated,
        Street,
        bands,
        export,
        export_sumo,
        import_utdf,
        list_corridors,
        load,
        optimize,
        save,
        set_offset,
        simulate,
    )

__version__ = "0.1.0"

__all__ = [
    "Bands",
    "Corridor",
    "GreenbandError",
    "Imported",
    "Proposal",
    "Simulated",
    "Street",
    "bands",
    "export",
    "export_sumo",
    "import_utdf",
    "list_corridors",
    "load",
    "optimize",
    "save",
    "set_offset",
    "simulate",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that opening the editor does not wait for the file formats.
    if name not in __all__:
        raise AttributeError(f"module 'greenband' has no attribute '{name}'")
    from greenband import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
