"""From data sets to models."""
