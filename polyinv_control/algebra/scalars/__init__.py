"""Exact numbers and polynomials, and the variable that they are in."""
