"""Keys, the inverted index that holds them, and the search language that reads it."""
