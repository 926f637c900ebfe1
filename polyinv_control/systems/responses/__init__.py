"""Time responses of singular systems."""
