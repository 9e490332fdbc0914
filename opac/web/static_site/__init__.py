"""The library's own pages: a folder that the librarian edits, read as it is."""
