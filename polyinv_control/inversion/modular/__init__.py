"""Exact answers from residues modulo many small primes."""
