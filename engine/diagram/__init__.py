"""The time-space diagram as geometry in seconds and metres, for the screen and for paper."""

from engine.diagram.geometry import BandView, Diagram, Row, Standing, build_diagram

__all__ = ["BandView", "Diagram", "Row", "Standing", "build_diagram"]
