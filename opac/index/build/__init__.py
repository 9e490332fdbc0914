"""Write an index: `extract` keys from records, `merge` them, and publish the result with `writer`.

A full build puts every record in the *base* segment. An update keeps that segment (see `base`), and writes the
records that differ from it into a second one.
"""
