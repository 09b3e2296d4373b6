"""Laws for the age at a failure."""
