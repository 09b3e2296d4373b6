"""Priors, PyMC models, samplers and diagnostics.

Importing PyMC takes seconds, so only `models`, `nuts`, `metropolis` and `arviz_compat` do it, and the rest of the
package imports those four where they are first needed.
"""
