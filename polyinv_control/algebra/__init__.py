"""The value types, and the reading, rounding and printing of their numbers."""
