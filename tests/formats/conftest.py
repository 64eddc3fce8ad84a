import pytest

from recommender.formats.read.files import decoding
from tests.formats.files import read_path


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read that as sessions, items or edges."""

    def save_and_read(kind, content, name="data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_path(kind, path, **options)

    return save_and_read


@pytest.fixture
def small_blocks(monkeypatch):
    """Makes a small file span many blocks, as a large one does."""
    monkeypatch.setattr(decoding, "BLOCK_BYTES", 64)
