"""Holdings and authority records serve the books that they belong to, and are never hits."""

import pytest

from opac.index.catalog import Catalog
from tests.index.marc_files import book, publish, titles, write_marc
from tests.support import write_id


def holdings(mark, *rows):
    return ["LDR nx ", f"852 0 $bMain$h{mark}", *rows]


def authority(*rows):
    return ["LDR nz ", *rows]


def described(folder, mfn):
    catalog = Catalog.open(folder / "index")
    return catalog.description(catalog.document("main", mfn))


def test_holdings_join_their_book_wherever_they_stand(tmp_path):
    records = [
        holdings("Q1", "004 b2"),
        book("Birds", "001 b1"),
        holdings("Q2"),
        book("Fish", "001 b2"),
        holdings("Q3", "004 b1", "001 b2"),
        holdings("Q4", "004 b1", "LDR dx "),
        holdings("Q5", "004 gone"),
    ]
    assert titles(publish(tmp_path, records)) == {2: "Birds", 4: "Fish"}
    assert (described(tmp_path, 2).shelfmarks, described(tmp_path, 4).shelfmarks) == (("Q2", "Q3"), ("Q1",))
    notes = Catalog.open(tmp_path / "index").manifest["databases"][0]["notes"]
    assert "Left out 1 record: holdings of a book that is missing or hidden: 7" in notes


def test_unimarc_holdings_and_authorities_are_told_apart(tmp_path):
    records = [
        ["001 b1", "200 1 $aLes oiseaux", "700  1$aOkoro$bBen$f1931-"],
        ["LDR nx ", "004 b1", "252   $aBU$j598 OKO"],
        ["LDR nx ", "100   $a19990101afrey50      ba0", "200  1$aOkoro$bBen$f1931-", "400  1$aEngoulevent$bB."],
    ]
    assert titles(publish(tmp_path, records)) == {1: "Les oiseaux"}
    about = described(tmp_path, 1)
    assert about.shelfmarks == ("598 OKO",)
    assert about.see_from == (("authors", "Engoulevent, B.", "Okoro, Ben (1931-)"),)


PEN_NAME = authority(
    "100 1 $aOkoro, Ben,$d1931-2004", "400 1 $aNightjar, B.", "400 1 $wnnna$aOkoro, B.", "500 1 $aLund"
)
MANIOC = authority("150   $aCassava", "450   $aManioc")


@pytest.mark.parametrize(
    ("heading", "reference"),
    [
        ("100 1 $aOkoro, Ben,$d1931-2004,$eauthor.", ("authors", "Nightjar, B.", "Okoro, Ben, 1931-2004")),
        ("700 1 $aOKORO, Ben.", ("authors", "Nightjar, B.", "Okoro, Ben, 1931-2004")),
        ("600 10$aOkoro, Ben,$d1931-2004$xStyle.", ("subjects", "Nightjar, B.", "Okoro, Ben, 1931-2004")),
        ("650  0$aCassava$xDiseases$zKenya.", ("subjects", "Manioc", "Cassava")),
        ("100 1 $aOkoro, Ben,$d1970-", None),
        ("650  0$aCassava flour", None),
    ],
)
def test_a_see_reference_reaches_the_records_of_its_heading(tmp_path, heading, reference):
    assert titles(publish(tmp_path, [PEN_NAME, book("Tales", heading), MANIOC])) == {2: "Tales"}
    assert described(tmp_path, 2).see_from == ((reference,) if reference else ())


def test_a_private_heading_gets_no_reference(tmp_path):
    publish(tmp_path, [book("Tales", "650  0$aCassava"), MANIOC], "private = 650")
    assert described(tmp_path, 1).see_from == ()


def test_an_authority_file_serves_any_database(tmp_path, catalogue):
    write_marc(tmp_path / "authorities.mrc", [MANIOC, authority("LDR dz ", "150   $aCassava", "450   $aYuca")])
    catalogue([{10: "Guide", 17: "Cassava"}], database="profile = unr\nauthorities = ../authorities.mrc")
    assert described(tmp_path / "site0", 1).see_from == (("subjects", "Manioc", "Cassava"),)


def test_a_wrong_authority_file_is_reported(tmp_path, catalogue):
    write_id(tmp_path / "books.id", [{10: "Guide"}])
    catalogue([{10: "Guide"}], database="profile = unr\nauthorities = ../books.id")
    notes = Catalog.open(tmp_path / "site0" / "index").manifest["databases"][0]["notes"]
    assert "The file that 'authorities' names has no MARC authority record with a “see” reference" in notes


@pytest.mark.parametrize(
    ("serial", "link", "host"),
    [
        (["001 s1"], "$ws1", "Lake review"),
        (["001 s1"], "$w(ABC) s1", "Lake review"),
        (["001 s1", "003 ABC"], "$w(XYZ)9$w(ABC)s1", "Lake review"),
        (["001 s1", "035   $a(OCoLC)77"], "$w(OCoLC)77", "Lake review"),
        (["001 s1", "003 ABC"], "$w(XYZ)s1", ""),
        (["001 s1"], "$tLake rev$ws1", "Lake rev"),
        (["001 s1", "942   $n1"], "$ws1", ""),
    ],
)
def test_an_article_names_the_host_that_it_links_to(tmp_path, serial, link, host):
    publish(tmp_path, [book("Tilapia", "LDR nab", f"773 0 {link}$gVol. 3"), book("Lake review", "LDR nas", *serial)])
    assert described(tmp_path, 1).host == host
