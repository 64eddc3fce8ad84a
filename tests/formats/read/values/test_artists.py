import pytest


@pytest.mark.parametrize(
    ("names", "uris", "artist"),
    [
        ("Ann, Bob", "u:1, u:2", ["Ann", "Bob"]),
        ("Tyler, The Baker", "u:1", "Tyler, The Baker"),
        ("Tyler\\, The Baker, Bob", "u:1, u:2", ["Tyler, The Baker", "Bob"]),
        ("Tyler, The Baker;Bob", "", ["Tyler, The Baker", "Bob"]),
        ("Ann,Bob", "", "Ann,Bob"),
    ],
)
def test_exportify(read, names, uris, artist):
    text = (
        "Track URI,Track Name,Artist URI(s),Artist Name(s),Album Name,Duration (ms),Added At\n"
        f'spotify:track:1,Up,"{uris}","{names}",Post,1500,2024-01-01T00:00:00Z\n'
    )
    result = read("sessions", text, "liked.csv")
    assert result.tuples() == [("liked", "spotify:track:1", None, None, None)]
    title, attributes = result.items["spotify:track:1"]
    attributes.pop("artist uri(s)", None)
    assert (title, attributes) == ("Up", {"artist": artist, "album": "Post", "duration": 1.5})
