"""The year of publication, however the date was written."""

import pytest

from opac.profiles.years import publication_year
from tests.index.marc_files import book, publish, titles
from tests.profiles.samples import MARC21, UNIMARC, describe, isbd


@pytest.mark.parametrize(
    ("text", "coded", "year"),
    [
        ("c1998", "", 1998),
        ("19980312", "", 1998),
        ("1998-2001", "1998", 1998),
        ("1998", "1975", 1998),
        ("1913", "1920", 1913),
        ("1965, c1960", "", 1965),
        ("1985 [1995 printing]", "", 1985),
        ("1985 [c1980]", "", 1985),
        ("1987 [i.e. 1978]", "", 1978),
        ("1987 [i.e. 1978]", "1987", 1978),
        ("1897 [sic]", "", 1897),
        ("1420 [1999]", "", 1999),
        ("1420 [1999 or 2000]", "2000", 2000),
        ("1420 [1999]", "1420", 1999),
        ("1420/1999", "", 1999),
        ("1420 H", "", 1999),
        ("1420 H./2000 M.", "", 2000),
        ("١٤٢٠ هـ", "", 1999),
        ("١٩٩٨", "", 1998),
        ("1420", "1999", 1999),
        ("1420", "", 1420),
        ("1378 SH", "", 1999),
        ("2540", "", 1997),
        ("2540", "2540", 1997),
        ("พ.ศ. ๒๕๔๐", "", 1997),
        ("5757", "", 1997),
        ("757 [1996 or 1997]", "", 1996),
        ("1989 E.C.", "", 1997),
        ("1990", "1997", 1997),
        ("2054 B.S.", "", 1997),
        ("2054", "1997", 1997),
        ("2054 [1997]", "", 1997),
        ("2054", "", None),
        ("Heisei 10", "1998", 1998),
        ("Minguo 87 [1998]", "", 1998),
        ("MDCCCL", "", 1850),
        ("M.DCC.LXXXIV.", "", 1784),
        ("anno mcmxii", "", 1912),
        ("Baltimore, MD", "", None),
        ("[s.d.]", "1975", 1975),
        ("[s.d.]", "uuuu", None),
        ("", "9999", None),
        ("", "0000", None),
        ("[199-?]", "", 1990),
        ("[199-?]", "1995", 1995),
        ("[199?]", "", 1990),
        ("[n.d.]", "198u", 1980),
        ("[19--]", "19uu", None),
        ("[between 1970 and 1979]", "197u", 1970),
    ],
)
def test_the_year_is_gregorian(text, coded, year):
    assert publication_year(text, coded) == year


def test_unimarcs_coded_date_is_a_witness_too():
    assert describe("unimarc", UNIMARC | {210: "  ^aRabat^d1409"}).year == 1989


def test_a_date_in_roman_numerals_is_shown_with_its_year():
    assert "Dakar, MCMXCVII [1997]." in isbd("marc21", MARC21 | {260: "  ^aDakar,^cMCMXCVII."})


def test_a_range_of_years_goes_by_the_gregorian_year(tmp_path):
    client = publish(tmp_path, [book("Hijri", "260   $c1420 [1999]"), book("Buddhist", "260   $c2540")])
    assert titles(client, "1990-1999", f1="date") == {1: "Hijri", 2: "Buddhist"}
