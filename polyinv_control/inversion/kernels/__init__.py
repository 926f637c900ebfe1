"""Compiled kernels. Importing one loads numba, so only large work does."""
