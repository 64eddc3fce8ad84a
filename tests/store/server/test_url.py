from contextlib import suppress
from urllib.parse import quote

import pytest
from hypothesis import given
from hypothesis import strategies as st
from psycopg.conninfo import conninfo_to_dict

from recommender.errors import InputError
from recommender.store.server.url import format_url, parse_url

passwords = st.text(st.characters(codec="utf-8", exclude_characters="\0"), min_size=1)


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg2"])
def test_schemes(scheme):
    expected = {"user": "me", "password": "pw", "host": "db", "port": "6432", "dbname": "app"}
    assert parse_url(f"{scheme}://me:pw@db:6432/app") == expected


@pytest.mark.parametrize(
    "url",
    [
        "postgresql:///app?host=/run/pg",
        "postgresql://%2Frun%2Fpg/app",
        "host=/run/pg dbname=app",
    ],
)
def test_sockets(url):
    assert parse_url(url) == {"host": "/run/pg", "dbname": "app"}


@pytest.mark.parametrize("password", ["100%", "p%ss", "a@b", "a/b:c#d", "%ff%fe", "why?"])
def test_unescaped_passwords_are_taken_as_typed(password):
    assert parse_url(f"postgres://me:{password}@db/app")["password"] == password


def test_an_at_sign_in_the_query_is_no_password():
    assert parse_url("postgres://db:5432/app?user=me@corp")["user"] == "me@corp"


@given(passwords)
def test_escaped_passwords_survive_and_libpq_reads_what_we_print(password):
    parameters = parse_url(f"postgres://me:{quote(password, safe='')}@db/app?sslmode=require")
    assert parameters["password"] == password
    assert conninfo_to_dict(format_url(parameters)) == parameters


@pytest.mark.parametrize(
    "url",
    ["mysql://me:hunter2@db/app", "postgres://me:hunter2", "postgres://db?password=hunter2%&x"],
)
def test_a_bad_url_is_not_quoted(url):
    with pytest.raises(InputError) as refusal:
        parse_url(url)
    assert "hunter2" not in str(refusal.value)


@given(st.text("ab1:/@%?&=[], \n", max_size=20))
def test_any_url_gives_parameters_or_a_clear_error(rest):
    with suppress(InputError):
        assert isinstance(parse_url(f"postgres://{rest}"), dict)
