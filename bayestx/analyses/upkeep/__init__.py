"""Inspections and spares."""
