"""What the analyses give, as frozen objects. The report, the terminal and Python read these; `to_json` writes them."""
