"""Gases, health, loading and maintenance schemes."""
