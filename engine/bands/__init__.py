"""The bands that a plan gives, by interval arithmetic."""

from engine.bands.analysis import Analysis, Progression, SectionBands, analyse
from engine.bands.sections import Section, find_sections
from engine.bands.sweep import LinkBand, Run

__all__ = [
    "Analysis",
    "LinkBand",
    "Progression",
    "Run",
    "Section",
    "SectionBands",
    "analyse",
    "find_sections",
]
