"""Equations of state on demand."""
