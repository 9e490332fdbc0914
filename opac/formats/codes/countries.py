"""Convert MARC 21's codes for countries, which are not those of ISO 3166."""

from opac.formats.codes.table import proper_names

# A code of three letters is a state or province, and its last letter is the country.
_FEDERATIONS = {"a": "AU", "c": "CA", "k": "GB", "u": "US"}


def iso_country(code: str) -> str:
    """Return the ISO 3166 code for a MARC code, or "" if it is unknown."""
    code = code.lower()
    if len(code) == 3:
        return _FEDERATIONS.get(code[2], "")
    return proper_names("marc-countries").get(code, [""])[0]
