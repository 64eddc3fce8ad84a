import pytest

from recommender.errors import InputError
from tests.formats.samples import xspf


@pytest.mark.parametrize("encoding", ["utf-8", "iso-8859-1", "utf-16"])
def test_an_xspf_is_one_session(read, encoding):
    result = read("sessions", xspf("R&amp;B", encoding=encoding), "mix.xspf")
    assert result.tuples("session", "item") == [("mix", "/m/a b.mp3"), ("mix", "A - Two")]
    attributes = {"artist": "Björk", "duration": 215, "location": "file:///m/a%20b.mp3"}
    assert result.items["/m/a b.mp3"] == ("R&B", attributes)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (xspf("&a;", '<!DOCTYPE playlist [<!ENTITY a "aaaa">]>'), "entities"),
        (xspf("&a;", '<!DOCTYPE playlist [<!ENTITY a SYSTEM "other.txt">]>'), "entities"),
        (xspf("R&B"), "line 3: it is not well-formed.*an & must be written &amp;"),
        (xspf("<b>" * 200 + "</b>" * 200), "nested"),
    ],
    ids=["entity", "external entity", "malformed", "deep"],
)
def test_unsafe_or_broken_xml_is_refused(read, data, reason):
    with pytest.raises(InputError, match=reason):
        read("sessions", data, "mix.xspf")
