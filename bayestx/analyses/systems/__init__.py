"""Components in series, and outages by cause."""
