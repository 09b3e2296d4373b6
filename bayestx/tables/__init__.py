"""Files and DataFrames to named, typed columns. Every quirk of a file format is handled here, once."""
