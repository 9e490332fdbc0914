"""Build the Windows zip on Linux, and test isis-opac under Wine."""
