"""What `opac check` looks at. Nothing here builds or writes anything."""
