import numpy as np
import pytest

from recommender import InputError, evaluate
from tests.api.frames import plays_of

STARTS = np.random.default_rng(0).integers(0, 12, 60)
PLAYS = plays_of(["abcdefghijklmnop"[start : start + 5] for start in STARTS])


@pytest.mark.parametrize("paths", [{"size": 3, "per": "item"}, {"per": "request"}])
def test_the_table_has_the_commands_figures(product, paths):
    product.sql("create table plays (session int, position int, item text)")
    product.sql(
        "insert into plays select * from unnest(%s::int[], %s::int[], %s::text[])",
        *PLAYS.to_dict("list").values(),
    )
    product.job('source.sessions_query = "table plays"')
    printed = product(
        "evaluate", "small", "--json", *(f"--set=paths.{k}={v}" for k, v in paths.items())
    ).json
    table = evaluate(PLAYS, paths=paths)
    cards = {card.pop("method"): card for card in printed.pop("scorecards")}
    assert table.attrs == printed | {"notes": []}
    assert table.index.tolist() == [*cards]
    assert table.stack().dropna().to_dict() == {
        (method, name + suffix): estimate[part]
        for method, card in cards.items()
        for name, estimate in card.items()
        for part, suffix in (("value", ""), ("margin", "_margin"))
        if estimate
    }


@pytest.mark.parametrize(
    ("plays", "arguments", "message"),
    [
        (None, {}, "plays must be a pandas DataFrame"),
        (PLAYS, {"split": "train"}, "split must be 'validation' or 'test'"),
        (PLAYS, {"sample": 0}, "sample must be a whole number"),
        (PLAYS[:5], {}, "too few sessions"),
        (PLAYS.drop(columns="position"), {}, "a position or time column. In Python"),
    ],
)
def test_bad_input_is_named(plays, arguments, message):
    with pytest.raises(InputError, match=message):
        evaluate(plays, paths={"size": 3}, **arguments)
