"""Pure NumPy formulas. Parameters are columns with one row for each draw, so every result has a row for each draw."""
