import pytest

from recommender.errors import InputError
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.job.writing import edit_job

START = 'source.dataset = "é"  # ours\npaths.size = 3\n'
CHANGES = {
    "cohesion.shrink": (5, 20),
    "cohesion.half_life": (None, "90d"),
    "scores.closeness": (4, 6.7),
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "cohesion",
    [
        "",
        "cohesion.shrink = 5\n",
        "cohesion.shrink = 5\ntimezone = 'UTC'\ncohesion.window = 2  # near\n",
        "cohesion = { shrink = 5 }  # inline\n",
        "[cohesion]  # weights\nshrink = 5  # (why)\n\n# the end\n[rules]\n",
        "[cohesion]\nshrink = 5",
    ],
)
def test_any_way_of_writing_a_section_is_edited_in_place(tmp_path, cohesion, encoding):
    path = tmp_path / "job.toml"
    path.write_text(START + cohesion, encoding)
    before = load_job(path).settings
    edit_job(path, CHANGES)
    overrides = {key: after for key, (_, after) in CHANGES.items()}
    assert load_job(path).settings == load_job(path, overrides=overrides).settings
    assert load_job(path).settings.changed({key: before.value_of(key) for key in CHANGES}) == before
    for line in (START + cohesion).splitlines():
        assert line.partition("#")[2] in path.read_text("utf-8")


def test_line_ends_and_links_stay_and_notes_do_not_pile_up(tmp_path):
    path, link = tmp_path / "job.toml", tmp_path / "link.toml"
    path.write_bytes(f"{START}[cohesion]\nshrink = 5 # why\n".replace("\n", "\r\n").encode())
    link.symlink_to(path)
    edit_job(link, {"cohesion.shrink": (5, 20), "cohesion.window": (None, 3)})
    edit_job(link, {"cohesion.shrink": (20, 50), "cohesion.window": (3, 5)})
    ending = b"shrink = 50 # why (tuned; was 20)\r\nwindow = 5  # tuned; was 3\r\n"
    assert path.read_bytes().endswith(ending)


@pytest.mark.parametrize("rest", ["[cohesion]\nshrunk = 5\n", "[cohesion\n", "cohesion = 3\n"])
def test_a_file_that_was_spoilt_meanwhile_is_left_alone(tmp_path, rest):
    path = tmp_path / "job.toml"
    path.write_text(START + rest, "utf-8")
    with pytest.raises(InputError, match=r"job\.toml"):
        edit_job(path, CHANGES)
    assert path.read_text("utf-8") == START + rest
