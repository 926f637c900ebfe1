"""Text, SymPy, arrays and python-control systems into the value types."""
