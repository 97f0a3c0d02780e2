"""What surrounds the diagram in the window."""
