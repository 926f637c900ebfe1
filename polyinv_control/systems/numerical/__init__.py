"""Answers for computed data: ranks decided at a tolerance, by orthogonal reductions."""
