"""Evaluating a whole version ahead of need."""
