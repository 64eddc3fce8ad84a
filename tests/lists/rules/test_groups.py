from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from recommender.errors import InputError
from recommender.lists.rules.groups import cap_duplicates, cap_per_value
from tests.lists.catalogues import catalogue_of


def share_an_artist(first, second):
    return len(cap_per_value(catalogue_of(first, second), "artist", 1).limits) > 0


def are_one_song(first, second):
    songs = ({"artist": "X", "title": title} for title in (first, second))
    return len(cap_duplicates(catalogue_of(*songs), ["artist", "title"]).limits) > 0


@pytest.mark.parametrize(
    ("credit", "artist"),
    [
        ("  the  BAND ", "The Band"),
        ("AC / DC", "ac/dc"),
        ("Guns N\u2019 Roses", "Guns N' Roses"),
        ("X feat. Y", "X"),
        ("X feat. Y", "Y"),
        ("X Ft Y & Z", "Z"),
        ("X (featuring Y, Z and W)", "Z"),
        ("X w/ Y", "Y"),
        ("X feat. Earth, Wind & Fire", "Earth, Wind & Fire"),
        ("Little Feat feat. Y", "Little Feat"),
        ("Little Feat feat. Y", "Y"),
        ("X (with Y)", "X"),
        ("X (With Y)", "Y"),
        ("Ola Venn \u2022 Mira Holt", "Ola Venn"),
        ("Ola Venn \u00b7 Mira Holt", "Mira Holt"),
        ("Ola Venn / Low Ferry", "Low Ferry"),
        ("Ola Venn / Low Ferry", "Ola Venn/Low Ferry"),
        ("AC/DC / Low Ferry", "AC/DC"),
        ("U2 / Low Ferry feat. Y", "U2"),
        ("X feat. Ola Venn / Low Ferry", "Low Ferry"),
        ("Unknown Harbour", "Unknown Harbour"),
        ("X; Y", "Y"),
        ("X|Y", "X"),
        (["X", "Y"], "y"),
    ],
)
def test_credits_that_count_for_an_artist(credit, artist):
    assert share_an_artist({"artist": credit}, {"artist": artist})


@pytest.mark.parametrize(
    ("credit", "artist"),
    [
        ("Simon & Garfunkel", "Simon"),
        ("Earth, Wind & Fire", "Earth"),
        ("AC/DC", "DC"),
        ("AC / DC", "DC"),
        ("Pan\u2022American", "American"),
        ("Various Artists", "Various Artists"),
        ("V.A.", "V.A."),
        ("[Unknown Artist]", "[unknown artist]"),
        ("Little Feat", "Little"),
        ("Little Feat & Friends", "Little"),
        ("Daft Punk", "Punk"),
        ("Sleeping With Sirens", "Sirens"),
        ("The Band", "Band"),
        ("", ""),
    ],
)
def test_credits_that_do_not(credit, artist):
    assert not share_an_artist({"artist": credit}, {"artist": artist})


@pytest.mark.parametrize(
    "title",
    [
        "Hit (w/ Y & Z)",
        "Hit [feat. Y] - Live",
        "Hit (with Y)",
        "Hit [With Y] - Live",
        "Hit (with Nora Pike & Y)",
        "Hit feat. Y",
        "Hit feat. Y (Club Remix)",
        "Hit feat. Y - Part 2",
    ],
)
def test_a_guest_in_the_title_counts(title):
    assert share_an_artist({"artist": "X", "title": title}, {"artist": "Y"})


@pytest.mark.parametrize(
    "version",
    [
        "HELP",
        "Help - Remastered 2009",
        "Help - 2011 Remaster",
        "Help (Live)",
        "Help (Live; 1978)",
        "Help [Live at Wembley]",
        "Help - Live / Remastered",
        "Help (Mono) - Remastered",
        "Help (Radio Edit)",
        "Help - Live at Wembley - 2011 Remaster",
        "Help feat. Y (Live)",
        "Help (with Nora Pike)",
        "Help (with The Tin Larks) - Live",
        "Help (With X)",
        "Help (feat. Y) - Acoustic Version",
    ],
)
def test_versions_of_one_song(version):
    assert are_one_song("Help", version)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("Help", "Help (Part 2)"),
        ("Help", "Help (Reprise)"),
        ("Help", "Help (Club Remix)"),
        ("Help", "Help (Live and Let Die)"),
        ("Help", "Help (With a Little Luck)"),
        ("Help", "Help (w/o You)"),
        ("Dance", "Dance (With Me)"),
        ("Dance", "Dance (with Me)"),
        ("Dance", "Dance (with My Own Shadow)"),
        ("Dance", "Dance (with the Laughing Face)"),
        ("Dance", "Dance (With Open Arms)"),
        ("Dance", "Dance (with open arms)"),
        ("Interlude (with Rain)", "Interlude (with Thunder)"),
        ("Suite feat. Y - Part 1", "Suite feat. Y - Part 2"),
        ("Suite (Live in Köln, Part I)", "Suite (Live in Köln, Part II)"),
        ("Suite - Live at Leeds - Overture", "Suite - Live at Leeds - Finale"),
        ("Suite - Live at Leeds: Allegro", "Suite - Live at Leeds: Adagio"),
        ("Born to", "Born to Live"),
        ("Back to", "Back to Ft. Worth"),
        ("(Live)", "(Demo)"),
        ("Intro; One", "Intro; Two"),
    ],
)
def test_different_songs(first, second):
    assert not are_one_song(first, second)


@pytest.mark.parametrize("name", ["track_name", "albumTitle", "Song Name"])
def test_a_title_under_another_name_is_matched_as_one(name):
    titles = ["Help", "Help (Live)", "Intro; One", "Intro; Two"]
    catalogue = catalogue_of(*({name: title} for title in titles))
    assert cap_duplicates(catalogue, [name]).nodes.tolist() == [0, 1]


def test_a_band_called_me_is_no_guest_in_a_subtitle():
    assert not share_an_artist({"artist": "X", "title": "Dance (With Me)"}, {"artist": "Me"})


@pytest.mark.parametrize(
    ("first", "second", "are_one"),
    [
        ({"artist": "X"}, {"artist": "Y"}, False),
        ({"artist": "X"}, {}, False),
        ({"artist": "X"}, {"artist": "X feat. Y", "album": "Greatest Hits (Deluxe)"}, True),
        ({"artist": "X"}, {"artist": ["Y", "X"]}, True),
        ({"artist": "X"}, {"artist": "Y", "Album Artist": "X"}, True),
        ({"artist": "X", "album_artist": "Y"}, {"artist": "X", "album_artist": "Z"}, False),
        (*({"artist": name, "album_artist": "Various Artists"} for name in "XY"), True),
        ({"artist": "Various Artists"}, {"artist": "Various Artists"}, True),
        ({}, {}, True),
        (*[{"artist": "X", "album": "Unknown Album"}] * 2, False),
    ],
)
def test_an_album_is_its_name_and_its_artist(first, second, are_one):
    catalogue = catalogue_of(*({"album": "Greatest Hits"} | item for item in (first, second)))
    assert (len(cap_per_value(catalogue, "album", 1).limits) > 0) == are_one


SONGS = ["Amber Road", "Blue Kettle", "Cold Orchard", "Dry Harbour", "Even Tide", "Fern Hill"]
JOINED = ["Ola Venn", "Ola Venn \u2022 Mira Holt", "Ola Venn / Low Ferry"]
OTHERS = ["Juno Brask", "Salt Choir", "Paper Otters"]


@pytest.mark.parametrize(
    ("artists", "capped", "longest"),
    [
        ([*JOINED, *OTHERS], "artist", 4),
        (["Ola Venn", "Mira Holt", "Low Ferry", *OTHERS], "album", 6),
        (["Various Artists"] * 6, "artist", 6),
    ],
)
def test_the_longest_list_of_an_imported_file_under_a_cap(product, artists, capped, longest):
    rows = [
        f"p{playlist},s{n},{title},{artist},Greatest Hits\n"
        for playlist in range(3)
        for n, (title, artist) in enumerate(zip(SONGS, artists, strict=True))
    ]
    product.load("sessions", "playlist,item,title,artist,album\n" + "".join(rows))
    product.job(f'[source]\ndataset = "small"\n[rules]\nmax_per.{capped} = 1\n[paths]\nsize = 2')
    product("run", "small", f"--set=paths.size={longest}")
    assert len(product.lists()) == 1
    assert "No list" in product("run", "small", f"--set=paths.size={longest + 1}", status=1).err


def test_an_item_that_lacks_an_attribute_is_in_no_group():
    catalogue = catalogue_of({"title": "A"}, {"title": "A"}, None, {"artist": "X"})
    assert not len(cap_per_value(catalogue, "artist", 1).nodes)
    assert not len(cap_duplicates(catalogue, ["artist", "title"]).nodes)


def test_a_misspelt_attribute_is_an_error_but_its_case_is_free():
    catalogue = catalogue_of({"artist": "X"}, {"artist": "X"})
    assert cap_per_value(catalogue, "Artist", 1).nodes.tolist() == [0, 1]
    with pytest.raises(InputError, match=r"rules\.max_per.*'artsit'.*Did you mean 'artist'"):
        cap_per_value(catalogue, "artsit", 1)


@given(st.lists(st.sampled_from([*"x ()[]-;&", " feat. ", "live", "w/", "\u0130"])).map("".join))
def test_any_title_is_its_own_duplicate(text):
    assert are_one_song(f"a{text}", f"A{text}")


SEVERAL = st.lists(st.sampled_from("xyz"), max_size=3)


@given(st.lists(st.fixed_dictionaries({"a": SEVERAL, "b": SEVERAL}), min_size=1, max_size=6))
def test_items_are_duplicates_if_they_share_a_value_of_every_attribute(items):
    caps = cap_duplicates(catalogue_of(*items), ["a", "b"])
    groups = (caps.nodes[caps.groups == group].tolist() for group in range(len(caps.limits)))
    assert {pair for members in groups for pair in combinations(members, 2)} == {
        (first, second)
        for first, second in combinations(range(len(items)), 2)
        if all(set(items[first][name]) & set(items[second][name]) for name in "ab")
    }


def test_an_item_with_very_many_values_is_in_a_limited_number_of_groups():
    item = {name: list(map(str, range(1_000))) for name in "abc"}
    assert len(cap_duplicates(catalogue_of(item, item), list(item)).limits) == 100
