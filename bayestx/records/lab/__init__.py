"""Laboratory sheets of oil tests."""
