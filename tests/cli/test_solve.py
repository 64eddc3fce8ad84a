def test_solve_needs_no_database(product, monkeypatch):
    monkeypatch.setenv("RECOMMENDER_DATABASE_URL", "not even a URL")
    edges = product.write("edges.csv", "source,target,weight\n007,7,0.5\n7,NA,0.25\n")
    outcome = product("solve", edges, "--length=2", "--top-k=2", "--algorithm=heavypath", "--json")
    assert outcome.json["paths"] == [
        {
            "rank": 1,
            "items": ["007", "7", "NA"],
            "length": 2,
            "weight": 0.75,
            "score": 0.75,
            "bound": 0.75,
            "ratio": 1.0,
            "is_exact": True,
            "algorithm": "heavypath",
        }
    ]
    assert outcome.json["stats"].keys() == {"search_seconds", "edge_reads", "paths_built"}
    assert "Only 1 path" in outcome.err
