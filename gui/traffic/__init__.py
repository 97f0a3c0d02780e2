"""Simulated traffic in the window."""
