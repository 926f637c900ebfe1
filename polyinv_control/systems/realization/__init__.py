"""State space and descriptor forms of a system, exact and rounded."""
