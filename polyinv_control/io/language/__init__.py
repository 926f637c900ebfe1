"""The text language: tokens, grammar, and the arithmetic that evaluates it."""
