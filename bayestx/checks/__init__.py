"""One function for each way in which advice can be wrong. `registry.py` lists them."""
