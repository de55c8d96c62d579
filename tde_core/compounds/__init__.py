"""Identity, names and structure of compounds."""
