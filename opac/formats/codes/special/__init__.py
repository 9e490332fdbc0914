"""UNIMARC's coded fields for special materials, 115 to 141. The codes are those of IFLA's UNIMARC Manual."""

from opac.formats.codes.special import antiquarian, files, films, geodesy, maps, music, pictures

# By tag and subfield code.
SUBFIELDS = {
    **films.SUBFIELDS,
    **pictures.SUBFIELDS,
    **maps.SUBFIELDS,
    **geodesy.SUBFIELDS,
    **music.SUBFIELDS,
    **files.SUBFIELDS,
    **antiquarian.SUBFIELDS,
}
FIRST_INDICATORS = maps.FIRST_INDICATORS
