"""Weights, rejection and covariance."""
