"""Results in sentences, above all those of the first page."""
