"""Check the benchmarks' data folder, or fill it from the original downloads.

The folder is RECOMMENDER_BENCHMARK_DATA, or else ../shared/data beside the checkout.
docs/benchmarks/data.md has the sources, and is the one place where the checksums are kept.
"""

import argparse
import gzip
import hashlib
import os
import re
import sys
import zlib
from collections.abc import Iterable
from pathlib import Path

from benchmarks.originals import RECIPES, UNREADABLE

_ROOT = Path(__file__).resolve().parents[1]
PAGE = "docs/benchmarks/data.md"
VARIABLE = "RECOMMENDER_BENCHMARK_DATA"
DATA = Path(os.environ.get(VARIABLE) or _ROOT.parent / "shared" / "data").expanduser().resolve()


def require(names: Iterable[str], folder: Path = DATA) -> None:
    """Exit with one line unless all these files are in the folder."""
    if missing := [name for name in dict.fromkeys(names) if not (folder / name).is_file()]:
        more = f" (and {len(missing) - 1} more)" if len(missing) > 1 else ""
        raise SystemExit(
            f"{folder} has no {missing[0]}{more}: see {PAGE} for the data and for {VARIABLE}."
        )


def checksums() -> dict[str, str]:
    """The page's SHA-256 of each file's uncompressed content."""
    page = (_ROOT / PAGE).read_text(encoding="utf-8")
    return dict(re.findall(r"^\| `(\S+)` \| `([0-9a-f]{64})` \|$", page, re.MULTILINE))


def state(path: Path, checksum: str) -> str:
    if not path.is_file():
        return "missing"
    try:
        content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    except (OSError, EOFError, zlib.error):
        return "unreadable"
    return "ok" if hashlib.sha256(content).hexdigest() == checksum else "differs"


def check(names: Iterable[str], folder: Path) -> bool:
    """Print the state of each file of these data sets. Returns whether all are right."""
    wanted = set(names)
    states = {
        file: state(folder / file, checksum)
        for file, checksum in checksums().items()
        if file.split("/")[0] in wanted
    }
    for file, found in states.items():
        print(f"{found:<10} {file}")
    right = sum(found == "ok" for found in states.values())
    advice = "" if right == len(states) else f" See {PAGE}."
    print(f"{right} of {len(states)} files in {folder} match their checksums.{advice}")
    return right == len(states)


def prepare(name: str, source: Path, folder: Path) -> None:
    """Write a data set's files. One that already matches its checksum is left alone."""
    if not source.is_dir():
        raise SystemExit(f"{source} is not a folder: unpack the download first. See {PAGE}.")
    try:
        files = RECIPES[name](source)
    except UNREADABLE as error:
        reason = " ".join(f"{type(error).__name__}: {error}".split())
        raise SystemExit(f"Cannot read {source} as {name} ({reason}). See {PAGE}.") from None
    known = checksums()
    for file, content in files.items():
        path = folder / name / file
        if state(path, known[f"{name}/{file}"]) == "ok":
            continue
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            partial = path.with_name(f"{file}.partial")
            packed = gzip.compress(content, 6, mtime=0) if path.suffix == ".gz" else content
            partial.write_bytes(packed)
            partial.replace(path)
        except OSError as error:
            raise SystemExit(f"Cannot write {path}: {error.strerror}. See {PAGE}.") from None


def main(arguments: list[str] | None = None, folder: Path = DATA) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.data", description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    checking = commands.add_parser("check", help="compare the folder with the checksums")
    checking.add_argument("names", nargs="*", metavar="NAME", help=", ".join(RECIPES))
    preparing = commands.add_parser("prepare", help="make a data set's files, and check them")
    preparing.add_argument("names", nargs=1, metavar="NAME", help=", ".join(RECIPES))
    preparing.add_argument("source", type=Path, metavar="SOURCE", help="the unpacked download")
    options = parser.parse_args(arguments)
    if unknown := set(options.names) - set(RECIPES):
        parser.error(f"there is no data set {min(unknown)!r}")
    if options.command == "prepare":
        prepare(options.names[0], options.source, folder)
    return 0 if check(options.names or RECIPES, folder) else 1


if __name__ == "__main__":
    sys.exit(main())
