"""`opac edit`: create and correct the records of one ISO 2709 file in a browser. The catalogue never imports it."""
