"""Keep the index in step with the settings and the library's files."""
