"""Turn the words that a reader types into ISIS terms that also find their other forms and spellings."""
