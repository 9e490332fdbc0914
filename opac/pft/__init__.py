"""The CDS/ISIS formatting language. Knows nothing of Flask or Whoosh."""
