"""Does the plan hold, within its limits and under other laws?"""
