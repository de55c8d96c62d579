"""Evaluation of a pair of compounds."""
