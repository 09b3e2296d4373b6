"""The files of a run: HTML, PDF, Excel and JSON."""
