"""What a library sets in `param.ini`."""
