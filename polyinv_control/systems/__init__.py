"""Polynomial matrix descriptions, their algebra, realisation, analysis and responses."""
