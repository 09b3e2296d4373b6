"""Which job falls in which year, under a budget."""
