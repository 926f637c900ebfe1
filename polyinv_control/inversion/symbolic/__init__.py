"""Determinants and quotients of matrices with parameters or dead times."""
