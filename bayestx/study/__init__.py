"""The study file: its schema, a starter, and the order of a run."""
