"""The exact core: polynomial matrices and their fractions, under plain names."""
