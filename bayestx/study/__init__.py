"""The study file, and running a study or a single analysis to its results."""
