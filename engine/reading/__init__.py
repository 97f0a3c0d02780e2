"""The one way in for every file: its text, its rows, and the numbers that people type in it."""
