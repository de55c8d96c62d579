"""Tables of measurements as laboratories save them: CSV, TSV and xlsx."""
