"""Answers for computed data: each rank decision is judged by what it does to the response."""
