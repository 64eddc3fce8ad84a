def test_init_writes_a_job_that_runs_and_never_overwrites(product):
    product.load_playlists()
    product("init", "small")
    product("run", "small", "--set", "paths.size=4", "--set", "paths.algorithm=dfs")
    assert product.lists() == ["abcd"]
    assert "exists already" in product("init", "small", status=2).err
