"""The words for each kind of feedback."""

import re

import pyarrow as pa

from recommender.columnar import map_distinct

# In lower case, without spaces and punctuation. "Unlike" is none: it only takes a like back.
_WORDS = {
    "like": "like[ds]?|loved?|favou?rited?|fave?|starred|hearted|(thumbs?)?up|upvoted?|👍|❤",
    "skip": "skip(ped|s)?",
    "dislike": "dislike[ds]?|hated?|(thumbs?)?down|downvoted?|notinterested|👎",
    "ban": "ban(ned|s)?|block(ed)?|hide|hidden|neverplay|(donot|dont)play",
}


def kind_of(word: str) -> str | None:
    plain = re.sub(r"[^\w👍👎❤]|_", "", word.casefold())
    return next((kind for kind, words in _WORDS.items() if re.fullmatch(words, plain)), None)


def kinds_of(words: pa.Array) -> pa.Array:
    """Null where a word is no kind."""
    return map_distinct(words, kind_of, pa.string())
