"""Transformer physics: temperatures, paper ageing and the health index."""
