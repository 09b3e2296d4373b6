"""A single table of lives or of repeated failures."""
