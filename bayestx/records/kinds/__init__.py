"""The forms that records take once they are read, whatever file they came from."""
