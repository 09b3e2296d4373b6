"""Units that fail and are repaired again and again."""
