"""Columns about a person, an account, a device or a network. They never become attributes."""

import re
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from recommender.formats.read import names
from recommender.formats.read.arrays import changes, matches, share_matching, stays_with
from recommender.formats.read.rows import Rows

# These match a name's words, in lower case with spaces between.
_PRIVATE = re.compile(
    r"^(ip|account|user)$"
    r"|\b(ip ?(addr|address|city|country|latitude|longitude|network|region)|ipv[46]"
    r"|(client|remote|user) ?ip|mac ?address|ssid|imei|idfa|user ?(agent|name)|e ?mail|password"
    r"|passwd|(api|access|auth|session) ?(key|token|secret)|apple ?id ?number"
    r"|(added|created|edited|modified|saved|shared|uploaded) ?by|playlist ?owner|udid"
    r"|(contact|customer|family|first|given|guest|last|listener|maiden|member|middle|owner|person"
    r"|profile|viewer) ?name|surname|(account|advertising|client|cookie|device|subscriber)"
    r" ?(id|identifier|name|no|number|uuid))\b"
)
# A catalogue may say for which platform a game is. Beside a play, it is the listener's.
_PRIVATE_IN_PLAYS = re.compile(
    r"\b(account|apple ?id|app version|browser|build|carrier|client|conn|connection|customer|device"
    r"|hostname|ip|isp|listener ?(id|name)|locale|login|network|os|(tele)?phone|platform"
    r"|serial ?(no|number)|store ?front|subscription|token|user|wi ?fi)\b"
    r"|^(guest|member|owner|person|profile id|viewer|(nick|real|screen) ?name)$"
)
_ADDRESS = (
    r"(\d{1,3}\.){3}\d{1,3}|([0-9a-fA-F]{0,4}:){4,7}[0-9a-fA-F]{0,4}|[^@\s/]+@[^@\s/]+\.[a-z]{2,}"
    r"|[0-9a-fA-F]{4}(:[0-9a-fA-F]{1,4})*::[0-9a-fA-F:]*|spotify:user:[^\s:]+"
)
_IDENTIFIER = r"\d{9,}|[0-9a-fA-F-]{24,}"
_OF_MUSIC = re.compile("(?i)album|artist|isrc|mbid|musicbrainz|release|song|track")
_JSON_NAME = re.compile(r'"([^"]{1,80})"\s*:')
_GAP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|[\W_]+")
_SAMPLE = 200
# Beside a user, these may be the user's or the item's. So may a country, unless items are places.
_OF_EITHER = ("name", "fullname", "displayname", "gender", "age")


def is_private(name: str, *, of_plays: bool) -> bool:
    """A nested field is private if any step of its path is."""
    patterns = (_PRIVATE, _PRIVATE_IN_PLAYS) if of_plays else (_PRIVATE,)
    spaced = (_GAP.sub(" ", names.untyped(each)) for each in {name, *name.split(".")})
    return any(each.search(words.lower().strip()) for words in spaced for each in patterns)


def goes_with_items(values: pa.Array, items: pa.Array, owners: pa.Array) -> bool:
    """Whether items differ in the value, and each keeps its own from one owner to another."""
    is_shared = bool(changes(owners, items).any())
    return is_shared and len(pc.unique(values)) > 1 and stays_with(values, items)


def users_own(rows: Rows, columns: Sequence[str], user: Sequence[str], item: str) -> list[str]:
    """The columns that stay the same as each user goes from item to item, such as a name."""
    is_place = names.plain(item).startswith(("poi", "place", "venue"))
    usual = _OF_EITHER if is_place else (*_OF_EITHER, "country", "countrycode")
    either = {name: rows.text(name) for name in columns if names.plain(name) in usual}
    if not either or not (moves := changes(rows.text(item), users := rows.key(user))).any():
        return []
    own = [
        name
        for name, values in either.items()
        if changes(values, users)[moves].mean() <= 0.1
        and not goes_with_items(values, rows.text(item), users)
    ]
    if own:
        rows.log.note(f"Not kept, as they describe the user: {', '.join(own)}.")
    return own


def without_private(rows: Rows, columns: Sequence[str], *, of_plays: bool) -> list[str]:
    """The other columns. A private one is known by its name, or else by its values."""
    private = [
        name
        for name in columns
        if is_private(name, of_plays=of_plays) or _holds_private_values(rows, name, of_plays)
    ]
    if private:
        rows.log.note(f"Not kept, as they may be private: {', '.join(private)}.")
    return [name for name in columns if name not in private]


def _holds_private_values(rows: Rows, name: str, of_plays: bool) -> bool:
    values = rows.text(name)
    sample = values.drop_null()[:_SAMPLE]
    if share_matching(sample, _ADDRESS) > 0.9:
        return True
    pieces = sample.filter(matches(sample, r'(?s)\[?\s*\{\s*".*')).to_pylist()
    inner = {name for piece in pieces for name in _JSON_NAME.findall(piece)}
    if any(is_private(each, of_plays=of_plays) for each in inner):
        return True
    if _OF_MUSIC.search(name):
        return False
    # One long number beside every play is the listener's.
    is_identifier = of_plays and len(sample) > 2 and share_matching(sample, _IDENTIFIER) == 1
    return is_identifier and not values.null_count and len(pc.unique(values)) == 1
