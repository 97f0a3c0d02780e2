"""Everything that Greenband computes, with no Qt. Not public: use `greenband`."""
