"""Columns to validated lifetimes, histories, fleets and samples."""
