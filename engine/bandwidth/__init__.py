"""The widest through bands, found exactly: Morgan and Little (1964), extended to real signals."""

from engine.bandwidth.division import divided
from engine.bandwidth.optimizer import BandGoal, widest_bands

__all__ = ["BandGoal", "divided", "widest_bands"]
