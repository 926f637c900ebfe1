"""The ways in and out: text, equations, files, and the objects of other libraries."""
