"""Figures. Each is a function that draws results on the axes it is given."""
