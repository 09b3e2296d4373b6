"""Is the fit sound, and how much of it is the prior?"""
