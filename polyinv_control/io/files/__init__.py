"""Model files: text, MATLAB, NumPy and JSON."""
