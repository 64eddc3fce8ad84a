"""Files that sit at the top of the repository, and inside the package once it is built."""

from pathlib import Path

DISTRIBUTION = "heavypath-recommender"

_PACKAGE = Path(__file__).parent


def bundled(name: str) -> Path:
    built = _PACKAGE / "_bundled"
    return (built if built.is_dir() else _PACKAGE.parent) / name
