import tomllib

import pytest

from recommender import build_graph, read_lists, recommend
from recommender.pipeline.demo.jobs import import_sample
from recommender.pipeline.demo.sample import city, music, papers
from tests.api.frames import assert_same_lists, frames_of
from tests.shared_data import ROOT, shared_file

pytestmark = pytest.mark.slow

SAMPLES = {"demo-sample": music, "demo-city": city, "demo-papers": papers}
VIOLATIONS = """
with steps as (
    select concat(seed_item, user_key) as owner, rank, item, attributes ->> 'artist' as artist
    from recommender.recommended_path_items
)
select from steps group by owner, rank having count(distinct item) <> %s
union all
select from steps group by owner, rank, artist having count(*) > 2
union all
select from steps a join steps b using (owner, item) where a.rank < b.rank
group by owner, a.rank, b.rank having count(*) > 0.3 * %s
"""


def run(product, name, *overrides):
    options = (f"--set={override}" for override in overrides)
    return product("run", ROOT / "jobs" / f"{name}.toml", "--json", *options).json


@pytest.mark.parametrize(
    ("name", "size", "lists", "overrides"),
    [
        ("playlists", 15, 10, []),
        ("song-radio", 10, 216, []),
        ("personal-mix", 10, 200, ["rules.max_per.artist=2", "personal.new_share=0.2"]),
    ],
)
def test_the_music_jobs_run_on_the_sample_and_break_no_rule(product, name, size, lists, overrides):
    import_sample(product.database)
    assert run(product, name, *overrides)["list_count"] == lists
    assert product.sql(VIOLATIONS, size, size) == []


@pytest.mark.parametrize("job", sorted(ROOT.glob("jobs/*.toml")), ids=lambda job: job.stem)
def test_every_job_runs_on_the_demos_data_and_recommend_gives_the_same_rows(product, job):
    import_sample(product.database)
    sections = tomllib.loads(job.read_text("utf-8"))
    # Only a search that finishes repeats exactly, and that for longer playlists stops at its gap.
    finishing = {"size": 5, "gap": 0} if job.stem == "playlists" else {}
    sections["paths"] = sections.get("paths", {}) | finishing
    if "tour" in sections:
        sections["tour"]["date"] = "2027-05-03"  # or midnight could fall between the two
    changes = [f"paths.{key}={value}" for key, value in finishing.items()]
    record = run(product, job.stem, *changes, *["tour.date=2027-05-03"] * ("tour" in sections))
    assert record["list_count"] >= record["settings"]["paths"]["top_k"]

    frames = frames_of(SAMPLES[sections["source"]["dataset"]]())
    graph = build_graph(**frames, **{name: sections.get(name) for name in ("cohesion", "graph")})
    names = {"paths", "rules", "scores", "personal", "tour", "timezone"} & sections.keys()
    of_lists = {name: sections[name] for name in names}
    assert_same_lists(recommend(graph, **of_lists), read_lists(job))


def test_resting_items_stay_out_of_each_seeds_next_list(product):
    import_sample(product.database)
    query = "select seed_item, unnest(items[2:]) from recommender.recommended_paths"
    nights = []
    for _ in range(3):
        run(product, "song-radio", "paths.seeds=20", "rules.rest_runs=1")
        nights.append(set(product.sql(query)))
    assert len(nights[1]) == 20 * 9
    assert not nights[0] & nights[1]
    assert nights[0] & nights[2]


def test_a_query_can_name_the_seeds(product):
    import_sample(product.database)
    run(product, "song-radio", "source.seeds_query=select 's007' as item")
    assert product("show", "song-radio", "--seed", "s007", "--json").json[0]["items"][0] == "s007"
    assert "no lists for the seed" in product("show", "song-radio", "--seed", "s001", status=2).err


def test_a_walk_in_toronto(product):
    product("import", "items", shared_file("flickr/POI-Toro.csv"), "--dataset", "city")
    toronto = ["source.dataset=city", "paths.start=CN_Tower"]
    walk = "../tests/released/0004/jobs/itinerary"
    run(product, walk, *toronto)
    walks = product("show", "itinerary", "--json").json
    assert [(walk["steps"][0]["title"], len(walk["steps"])) for walk in walks] == [
        ("CN_Tower", 6)
    ] * 3
    assert all(walk["is_exact"] and walk["weight"] <= 4 for walk in walks)

    product("import", "sessions", shared_file("flickr/visits-Toro.csv"), "--dataset", "city")
    by_visits = ["graph=", "rules.budget=", "paths.objective=heaviest", "cohesion.min_weight=0"]
    assert run(product, walk, *toronto, *by_visits)["list_count"] == 3


def test_topic_flows_in_cora(product):
    product("import", "items", shared_file("cora/papers.csv"), "--dataset", "papers")
    product("import", "edges", shared_file("cora/citations.csv.gz"), "--dataset", "papers")
    assert run(product, "topic-flows", "source.dataset=papers")["list_count"] == 5
