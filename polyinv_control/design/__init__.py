"""Nyquist array design: arrays, dominance, compensators, stable gains and plots."""
