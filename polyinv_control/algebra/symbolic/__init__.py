"""Polynomials in the variable, in parameters and in dead times, and matrices of their quotients."""
