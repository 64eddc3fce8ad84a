def test_consumers_look_ups_use_an_index(product):
    product.sql(
        "insert into recommender.recommended_paths"
        " select job, 1, now(), case job when 'radio' then n::text end,"
        "        case job when 'mix' then n::text end, 1, '{a,b}', 1, 1, 1, 1, 1,"
        "        true, 'auto', '{1}'"
        " from generate_series(1, 20000) n, unnest('{radio,mix}'::text[]) job;"
        "analyze recommender.recommended_paths"
    )
    for relation in ("recommended_paths", "recommended_path_items"):
        for job, column, index in (("radio", "seed_item", "seed"), ("mix", "user_key", "user")):
            query = f"select * from recommender.{relation} where job = '{job}' and {column} = '7'"
            assert f"recommended_paths_by_{index}" in str(product.sql(f"explain {query}"))
