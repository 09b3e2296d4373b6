"""How long each unit has left, and how many will fail. Bands hold both uncertainty about the law and chance."""
