import json

import pandas as pd

from tests.product import PLAYLISTS

ONLY_OF_A_RUN = ["job", "run_id", "created_at", "path_id"]


def frames_of(sample):
    """The demo's tables as a user would hold them, under the names of `build_graph`'s arguments."""
    frames = {name: table.to_pandas() for name, table in sample.items()}
    attributes = pd.DataFrame(map(json.loads, frames["items"].pop("attributes")))
    frames["items"] = frames["items"].join(attributes)
    return {name.replace("sessions", "plays"): frame for name, frame in frames.items()}


def plays_of(playlists=PLAYLISTS):
    rows = [(n, place, item) for n, own in enumerate(playlists) for place, item in enumerate(own)]
    return pd.DataFrame(rows, columns=["session", "position", "item"])


def assert_same_lists(made, published):
    assert len(published)
    assert made[ONLY_OF_A_RUN].isna().all(axis=None)
    assert published[ONLY_OF_A_RUN].notna().all(axis=None)
    assert made.dtypes.equals(published.dtypes)
    ours, theirs = (frame.drop(columns=ONLY_OF_A_RUN) for frame in (made, published))
    pd.testing.assert_frame_equal(ours, theirs, check_exact=True)
    assert made.attrs["notes"] == published.attrs["notes"]
