import pytest


@pytest.mark.parametrize("column", ["seed_item", "user_key", "session_key", "group_key"])
def test_consumers_look_ups_use_an_index(product, column):
    product.sql(
        "insert into recommender.recommended_paths"
        f" (job, run_id, {column}, rank, items, length, weight, score, bound, ratio, is_exact,"
        "  algorithm, step_weights)"
        " select 'mine', 1, n, 1, '{a,b}', 1, 1, 1, 1, 1, true, 'auto', '{1}'"
        " from generate_series(1, 5000) n;"
        "analyze recommender.recommended_paths"
    )
    for relation in ("recommended_paths", "recommended_path_items"):
        query = f"select * from recommender.{relation} where job = 'mine' and {column} = '7'"
        assert f"recommended_paths_by_{column.partition('_')[0]}" in str(
            product.sql(f"explain {query}")
        )
