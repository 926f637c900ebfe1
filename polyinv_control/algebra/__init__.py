"""Exact numbers, polynomials and matrices, and the domain that says what their coefficients are."""
