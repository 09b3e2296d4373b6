"""What people call their columns, and the words in them."""
