"""Painting that the screen and paper share."""
