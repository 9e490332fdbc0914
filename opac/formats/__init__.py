"""How a record is shown and exported. The markup of each display is in `opac/templates/formats/`."""
