"""The CDS/ISIS formatting language: `lexer` → `parser` → `nodes` → `compiler`, behind `format.Format`."""
