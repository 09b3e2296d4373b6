"""The rival laws, and their average."""
