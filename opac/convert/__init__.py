"""Turn one kind of record file into another."""
