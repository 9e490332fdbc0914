"""Serve the library's own pages, from a folder that the librarian edits."""
