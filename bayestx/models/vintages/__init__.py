"""Records with dates: the hazard may differ by year of installation and by maker, and drift with the calendar.

    hazard(part, date) = law(age) · exp(vintage[year installed] + maker[maker, decade] + drift[date])

`cells` tallies the records, `effects` states the priors, `readable` is the model in PyMC, and `sampling` is the fast
way to its posterior.
"""
