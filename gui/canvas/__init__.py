"""The diagram on screen, and the gestures on it."""
