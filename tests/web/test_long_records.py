import pymarc


def test_a_record_too_long_for_a_marc_file_says_what_it_lost(catalogue):
    subjects = [f"Subject {number} {'x' * 900}" for number in range(130)]
    client = catalogue([{10: "Eau", 17: subjects}])
    (record,) = pymarc.MARCReader(client.get("/record/main/1.mrc").data)
    kept = [field for field in record.fields if field.value().startswith("Subject")]
    assert 0 < len(kept) < len(subjects)
    assert f"{len(subjects) - len(kept)} field(s) left out" in record["500"].value()
    assert client.get("/record/main/1.xml").text.count(">Subject ") == len(subjects)
