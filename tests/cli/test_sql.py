def test_sql_prints_row_objects(product):
    statement = (
        "select 1.5 as n, 2::numeric as n, '100%' as t, date '2026-01-02' as d, array[1] as a"
    )
    assert product("sql", statement, "--json").json == [
        {"n": 1.5, "n_2": 2, "t": "100%", "d": "2026-01-02", "a": [1]}
    ]
    assert "CREATE TABLE" in product("sql", "create table mine ()").out
    assert "syntax error" in product("sql", "selec 1", status=2).err
