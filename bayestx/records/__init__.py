"""Files and DataFrames to validated records. Every file quirk is handled here, once."""
