"""Station records: their columns, times, coverage and quality."""
