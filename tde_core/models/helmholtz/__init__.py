"""Equations of state of a pure fluid, each one residual Helmholtz energy, and the solvers that they share."""
