"""The public types, thin over the exact core, and the reading of any argument into that core."""
