import pytest


@pytest.fixture
def five_lists(product):
    product.load_playlists()
    product("run", product.job(), "--set", "paths.top_k=5")
    assert len(product.lists()) == 5
    return product


@pytest.mark.slow
@pytest.mark.parametrize(
    ("playlists", "reason", "forced"),
    [(["ab", "ab"], "made no lists", 0), (["ab", "ab", "bc", "bc"], "only 1 where 5", 1)],
)
def test_none_or_far_fewer_lists_are_held_back_unless_forced(five_lists, playlists, reason, forced):
    five_lists.load_playlists(playlists, "--replace")
    run = ("run", "small", "--set", "paths.top_k=5")
    assert reason in five_lists(*run, "--dry-run").out
    assert reason in five_lists(*run, status=1).err
    assert five_lists("runs", "--json").json[0]["status"] == "held"
    assert len(five_lists.lists()) == 5
    five_lists(*run, "--force")
    assert len(five_lists.lists()) == forced


@pytest.mark.slow
def test_asking_for_fewer_is_no_reason_to_hold(five_lists):
    five_lists("run", "small", "--set", "paths.top_k=1")
    assert five_lists.lists() == ["abc"]


def test_a_held_run_can_be_published_after_a_look(five_lists):
    five_lists.load_playlists(["ab", "ab", "bc", "bc"], "--replace")
    five_lists("run", "small", "--set", "paths.top_k=5", status=1)
    five_lists("rollback", "small", "--to", 2)
    assert five_lists.lists() == ["abc"]
    assert five_lists("status", "--json").json[0]["state"] == "ok"
