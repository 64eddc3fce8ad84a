import pytest

HOSTILE = "[red]x[/red] \x1b[2J =1+1 <b>'; drop table runs; --"


@pytest.mark.parametrize("command", [["show", "small"], ["sql", "table recommender.items"]])
def test_titles_stay_text_in_the_terminal(product, command):
    product.load_playlists()
    product.load("items", f'item,title\na,"{HOSTILE}\nsecond line"\n')
    product("run", product.job())
    assert HOSTILE.replace("\x1b", "\\x1b") + " second line" in product(*command).out
