def test_show_explains_each_step(product):
    product.load_playlists()
    product("run", product.job())
    first = product("show", "small", "--json").json[0]
    assert first["items"] == ["a", "b", "c"]
    assert [(step["step_weight"], step["support"]) for step in first["steps"]] == [
        (None, None),
        (8 / 9, 4),
        (3 / 4, 3),
    ]
    assert "proven optimal" in product("show", "jobs/small.toml").out
    assert "Did you mean 'small'" in product("show", "smal", status=2).err


def test_the_json_is_that_of_an_export(product):
    product.load_playlists()
    product("run", product.job())
    exported = product("export", "small", "--format=json", "--out=-").json
    assert product("show", "small", "--json").json == exported != []


def test_a_seed_is_found_as_typed_or_else_as_an_import_spells_it(product):
    product.load_playlists()
    product("run", product.job())
    product.sql(
        "update recommender.recommended_paths set seed_item = (%s::text[])[rank]",
        ["Caf\u00e9", "Zoe\u0301"],
    )
    for typed, rank in {"Cafe\u0301": 1, "Zoe\u0301": 2}.items():
        (found,) = product("show", "small", "--seed", typed, "--json").json
        assert found["rank"] == rank
