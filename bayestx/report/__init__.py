"""Results to figures, HTML, Excel and JSON. Nothing here computes a statistic."""
