"""Stability and flashes, blind to which model they are given."""
