"""Record what a release stores and offers, so that the tests need no copy of its code.

In a checkout of the release, with RECOMMENDER_DATABASE_URL naming an empty database and a pg_dump
for it on the PATH: PYTHONPATH=. python PATH/TO/record.py NEW_FOLDER

The commands below grow with the product, and each recording names those that it ran. A file must
keep its text, since the tests import and run it again on every recording.
"""

import hashlib
import inspect
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from typer.main import get_command

import recommender
from recommender.cli.main import app
from recommender.paths.paper.heavy_path import heavy_path

FILES = {
    "plays.csv": "user,session,position,item\n"
    + "".join(
        f"u{n % 3},{n},{place},{item}\n"
        for n, playlist in enumerate(["abca", "abc", "abcd", "ab", "cde", "ade", "bde", "cé"])
        for place, item in enumerate(playlist)
    ),
    "log.csv": "user,time,item\nu0,2024-03-01T10:00:00Z,a\nu0,2024-03-01T10:04:00Z,e\n",
    "songs.csv": "item,title,artist\n"
    + "".join(f"{i},It's {i},Band {i < 'c'}\n" for i in "abcdeé"),
    "edges.csv": "source,target,weight\na,b,1\na,b,2\nb,c,0.1\nc,d,3\n",
    "paper.toml": 'schedule = "@daily"\nsource.dataset = "music"\n'
    'paths = { length = 2, top_k = 2, algorithm = "heavypath" }\n',
    "radio.toml": 'source.dataset = "music"\npaths = { size = 3, per = "item" }\n'
    "rules.max_per.artist = 2\n",
    "mix.toml": 'source.dataset = "music"\npaths = { size = 2, per = "user" }\n'
    "personal.new_share = 0\n",
    "route.toml": 'source.dataset = "roads"\npaths = { length = 2, objective = "lightest" }\n',
    "extend.toml": 'source.dataset = "music"\n'
    'paths = { size = 2, per = "session", fallback = true }\n',
    "bands.toml": 'source.dataset = "music"\n'
    'paths = { size = 2, per = "group", group = "artist" }\n',
    "next.toml": 'source.dataset = "music"\npaths.per = "request"\nrules.exclude = ["d"]\n',
}
IMPORTS = [
    "import sessions plays.csv --dataset music",
    "import sessions log.csv --dataset music",
    "import items songs.csv --dataset music",
    "import edges edges.csv --dataset roads",
]
RUNS = [
    "run paper.toml",
    "run paper.toml --set cohesion.shrink=9 --set paths.length=3",
    "run radio.toml",
    "run mix.toml",
    "run route.toml",
    "run extend.toml",
    "run bands.toml",
    "run next.toml",
]
# Their JSON is recorded on the database as it is dumped, and they change nothing that lasts.
LOOKS = [
    *(f"show {job}" for job in ("paper", "radio", "mix", "route", "extend", "bands")),
    "runs",
    "datasets list",
    "jobs list",
    "run radio.toml --dry-run",
    "rollback paper --dry-run",
    "erase-user nobody --yes",
    "solve edges.csv --length 2",
    "evaluate paper.toml",
    "status",
    "doctor radio.toml",
]
QUERIES = [
    "select * from recommender.next_items('next', array['a', 'b'])",
    "select * from recommender.next_items('next', '{}', 3)",
    "select * from recommender.next_items("
    "job => 'radio', played => '{c}', n => 3, repeats => true)",
]


def flags(group=None, prefix=""):
    group = group or get_command(app)
    found = {
        prefix.strip(): [name for each in group.params for name in each.opts + each.secondary_opts]
    }
    for name, command in getattr(group, "commands", {}).items():
        found |= flags(command, f"{prefix}{name} ")
    return found


def signatures():
    functions = (recommender.find_paths, recommender.run_job, heavy_path)
    return {
        function.__name__: [
            f"{each.kind} {each.name} {each.default!r}"
            for each in inspect.signature(function).parameters.values()
        ]
        for function in functions
    }


def checksums(root):
    files = (file for file in (root / "migrations" / "versions").iterdir() if file.is_file())
    return {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in sorted(files)}


def record(folder):
    from recommender.pipeline.job.loading import load_job
    from recommender.store.runs.schedules import register_schedule
    from recommender.store.server.connect import open_database

    release = Path.cwd()
    (folder / "jobs").mkdir(parents=True, exist_ok=True)
    jobs = sorted((release / "jobs").glob("*.toml"))
    for job in jobs:
        shutil.copy(job, folder / "jobs")

    with tempfile.TemporaryDirectory() as scratch:
        for name, text in FILES.items():
            Path(scratch, name).write_text(text, encoding="utf-8")

        def run(command, *more):
            arguments = [sys.executable, "-m", "recommender", *command.split(), *more]
            environment = os.environ | {"PYTHONPATH": str(release)}
            return subprocess.check_output(arguments, cwd=scratch, env=environment)

        run("db upgrade")
        written = {each: json.loads(run(f"{each} --json")) for each in [*IMPORTS, *RUNS]}
        register_schedule(
            open_database(), "paper", str(load_job(Path(scratch, "paper.toml")).settings.cron)
        )
        outputs = written | {each: json.loads(run(f"{each} --json")) for each in LOOKS}
        answers = {each: json.loads(run("sql --json", each)) for each in QUERIES}
        header = run("export paper --format csv --out -").decode().splitlines()[0]

    url = os.environ["RECOMMENDER_DATABASE_URL"]
    options = ["--schema=recommender", "--no-owner", "--no-comments", "--rows-per-insert=100"]
    dump = subprocess.check_output(["pg_dump", url, *options], encoding="utf-8")
    (folder / "database.sql").write_text(re.sub(r"(?m)^(--.*|\\.*|)\n", "", dump), "utf-8")
    contract = {
        "migrations": checksums(release),
        "flags": flags(),
        "python": signatures(),
        "jobs": {job.name: load_job(job).settings.resolved() for job in jobs},
        "csv_header": header,
        "json": outputs,
        "sql": answers,
    }
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in contract.items())
    text = re.sub(r" at \S+:\d+,", " at HOST:PORT,", ",\n".join(lines))  # as doctor names it
    (folder / "contract.json").write_text("{\n" + text + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
