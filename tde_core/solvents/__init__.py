"""Solvent design (Diky et al., J. Chem. Inf. Model. 2013, 53, 249)."""
