"""Priors, samplers and diagnostics. Nothing here knows a model by name."""
