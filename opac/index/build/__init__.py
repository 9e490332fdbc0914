"""Write an index: `extract` keys from records, `merge` them, and publish the result with `writer`."""
