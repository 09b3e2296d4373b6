"""From a job's fits to its interval, its forecast and its advice."""
