"""An asset register with its log of defects and work."""
