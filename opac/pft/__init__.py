"""The CDS/ISIS formatting language. `format.Format` is the entry point: `lexer` → `parser` → `nodes` → `compiler`."""
