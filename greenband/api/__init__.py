"""The Python API. Lengths are metres and times seconds; `plan` is a name, or None for the first."""
