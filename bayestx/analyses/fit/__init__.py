"""A fit as results, beside the classical ones."""
