"""det A and C adj(A) B, by a chosen method, arithmetic and engine."""
