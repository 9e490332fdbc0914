"""Profiles say where a kind of database keeps its title, authors and so on, and yield a Description."""
