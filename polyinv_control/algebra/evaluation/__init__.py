"""Values in floats at given points, each with an estimate of its error."""
