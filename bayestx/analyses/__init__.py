"""Fits to typed results, one file for each analysis."""
