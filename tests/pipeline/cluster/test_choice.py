import pytest

from recommender.pipeline.cluster import choice

pytestmark = pytest.mark.slow


def test_without_the_extra_a_message_says_what_to_install(product, monkeypatch):
    monkeypatch.setattr(choice, "find_spec", lambda _name: None)
    assert "'.[cluster]'" in product("run", product.job(), "--cluster", "unused", status=2).err
