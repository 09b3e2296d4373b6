"""Groups and settings to fits; saving and reusing them."""
