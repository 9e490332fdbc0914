"""Spell out coded fields in words. The codes are in `tables/`, and the lists of proper names in `names/`."""
