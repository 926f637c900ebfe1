"""Float answers: scaling before, and checks after."""
