"""Numbers, polynomials, matrices and tables as text and LaTeX."""
