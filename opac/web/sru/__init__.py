"""SRU, for library clients: CQL searches, scans and the explain record."""
