"""Records, and the files that hold them. Knows nothing of Flask or Whoosh."""
