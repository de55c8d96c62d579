"""Evaluation of one compound."""
