"""The single numerical steps behind `tol=`, on plain arrays and polynomials."""
