"""Linear equations as people write them, into a system."""
