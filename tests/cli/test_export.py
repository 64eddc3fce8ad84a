def test_an_unknown_seed_is_refused_and_the_earlier_export_stays(product):
    product.load_playlists()
    product("run", product.job())
    earlier = product.write("lists.csv", "earlier")
    refusal = product("export", "small", "--format=csv", "--out", earlier, "--seed=z", status=2)
    assert "no lists for the seed 'z'" in refusal.err
    assert earlier.read_text() == "earlier"
