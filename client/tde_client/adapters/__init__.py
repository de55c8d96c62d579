"""A module for each simulator. Importing one imports its simulator; only its `__all__` is public."""
