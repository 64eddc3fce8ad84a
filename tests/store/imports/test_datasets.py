def test_a_dataset_is_listed_and_removed_whole_and_its_lists_stay(product):
    product.load_playlists()
    product.load("items", "item,title\na,Alpha\n")
    product("run", product.job())
    product.load("edges", "source,target,weight\na,b,1\n")
    product.load("sessions", "session,item\n1,x\n", dataset="other")
    counts = ("name", "items", "sessions", "plays", "edges")
    listed = [[each[key] for key in counts] for each in product("datasets", "list", "--json").json]
    assert listed == [["other", 0, 1, 1, 0], ["small", 1, 6, 15, 1]]

    assert "--yes" in product("datasets", "remove", "small", status=2).err
    assert "Did you mean 'small'" in product("datasets", "remove", "smal", "-y", status=2).err
    product("datasets", "remove", "small", "-y")
    tables = ("datasets", "items", "sessions", "session_items", "dataset_edges")
    left = [product.sql(f"select count(*) from recommender.{table}")[0][0] for table in tables]
    assert left == [1, 0, 1, 1, 0]
    assert product.lists() == ["abc", "bac"]
