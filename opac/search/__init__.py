"""Help a reader find the book: forgiving rows, order, facets, browsing and suggestions."""
