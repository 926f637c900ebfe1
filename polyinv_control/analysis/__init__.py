"""Exact structure: roots, Smith forms, infinity, minimal indices, Laurent sequences."""
