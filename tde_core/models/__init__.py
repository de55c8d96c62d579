"""Equations only: correlations, activity, gas phase and equations of state."""
