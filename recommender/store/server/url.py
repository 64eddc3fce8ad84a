"""Database URLs as people write them, turned into connection parameters."""

import re
from urllib.parse import quote, unquote, urlencode

from psycopg import ProgrammingError
from psycopg.conninfo import conninfo_to_dict

from recommender.errors import InputError

Parameters = dict[str, str]

_SCHEME = re.compile(r"postgres(?:ql)?(?:\+\w+)?://", re.IGNORECASE)
# The password runs to the last "@" that is not inside a query parameter.
_CREDENTIALS = re.compile(r"(?P<user>[^:/?]*):(?P<password>(?:(?![?&][a-z_]+=).)*)@")
_STRAY_PERCENT = re.compile(r"%(?![0-9A-Fa-f]{2})|%00")


def parse_url(url: str) -> Parameters:
    """Accepts what libpq does, SQLAlchemy's schemes, and passwords left unescaped."""
    url, credentials = url.strip(), {}
    if scheme := _SCHEME.match(url):
        rest = url[scheme.end() :]
        if found := _CREDENTIALS.match(rest):
            credentials = {name: _decode(text) for name, text in found.groupdict().items() if text}
            rest = rest[found.end() :]
        url = f"postgresql://{rest}"
    try:
        parameters = {name: str(value) for name, value in conninfo_to_dict(url).items()}
    except (ProgrammingError, UnicodeError):
        raise _unreadable() from None  # libpq's own message quotes the URL, password and all
    if not re.fullmatch(r"[0-9,]*", parameters.get("port", "")):
        raise _unreadable()  # the start of a password, taken for the port
    return credentials | parameters


def format_url(parameters: Parameters) -> str:
    """A URL that psql accepts."""
    rest = dict(parameters)
    user = quote(rest.pop("user", ""), safe="")
    if "password" in rest:
        user += ":" + quote(rest.pop("password"), safe="")
    address = ""
    if re.fullmatch(r"[\w.-]+", rest.get("host", "")):
        address = rest.pop("host") + (f":{rest.pop('port')}" if "port" in rest else "")
    database = quote(rest.pop("dbname", ""), safe="")
    query = urlencode(rest, quote_via=quote, safe="/")
    return f"postgresql://{user and user + '@'}{address}/{database}{query and '?' + query}"


def _decode(text: str) -> str:
    """Percent-decode `text`, unless it cannot have been encoded."""
    try:
        return text if _STRAY_PERCENT.search(text) else unquote(text, errors="strict")
    except UnicodeDecodeError:
        return text


def _unreadable() -> InputError:
    return InputError(
        "The database URL cannot be read. Write it as postgresql://USER:PASSWORD@HOST:PORT/DATABASE"
        " or postgresql:///DATABASE?host=SOCKET_FOLDER, and percent-encode any ?, & or =."
    )
