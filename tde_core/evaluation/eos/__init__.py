"""Equations of state on demand: part 2 of the papers, sections 2 to 5."""
