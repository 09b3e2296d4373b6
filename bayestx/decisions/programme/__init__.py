"""Which job falls in which year. Times here are years from now, and a year's work is done at its start.

waiting -> problem -> prices -> search -> walk -> futures -> outlook

For whole transformers, `transformers` says which parts belong together, and `whole_units` takes the place of `problem`.
"""
