"""Matrices of any shape and rank: null spaces, generalised inverses, divisors and equations."""
