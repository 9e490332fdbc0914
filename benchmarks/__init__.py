"""Measure isis-opac beside CISIS. Run `python -m benchmarks --help`."""
