"""Which job falls in which year. Times here are years from now, and a year's work is done at its start.

waiting -> problem -> prices -> search -> futures
"""
