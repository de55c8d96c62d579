"""Group contribution and corresponding states."""
