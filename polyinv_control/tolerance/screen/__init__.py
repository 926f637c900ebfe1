"""The warning that an exact answer rests on the rounding of computed data."""
