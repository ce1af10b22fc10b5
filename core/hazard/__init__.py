"""Carrying stations' extreme climates to a map's cells, with the bounds of its levels."""
