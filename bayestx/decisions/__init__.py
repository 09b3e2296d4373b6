"""The cost of a policy under each draw, the choice among policies, and fleet forecasts."""
