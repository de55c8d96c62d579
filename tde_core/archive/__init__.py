"""Records, the SQLite store, versions and the starter tables."""
