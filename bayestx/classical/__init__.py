"""The answers that engineers know: rank regression, maximum likelihood and goodness of fit."""
