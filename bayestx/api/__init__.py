"""The functions and result objects that `bayestx` offers at its top level."""
