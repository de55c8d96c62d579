"""How new measurements compare with the evaluation, the literature and the consistency tests."""
