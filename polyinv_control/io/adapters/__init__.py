"""Text, SymPy, arrays and python-control's systems into the exact core, and back."""
