"""The window, and everything else that needs Qt. Not public: use `greenband`."""
