"""The Optimize panel: a goal, the proposal that meets it, and Apply."""
