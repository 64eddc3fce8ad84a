"""The embedded server, through real commands: as root and as an ordinary user."""

import json
import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import psutil
import pytest

from recommender.store.embedded import processes
from recommender.store.embedded.account import Account
from recommender.store.embedded.binaries import copied_programs, installed_programs
from recommender.store.embedded.server import EmbeddedServer
from recommender.store.server.connect import open_database
from recommender.store.server.console import execute
from tests.processes import Command, eventually, has_ended, kill_all
from tests.product import Product
from tests.shared_data import ROOT

pytestmark = pytest.mark.slow

AWKWARD = 'it\'s a "long" $HOME `id`, caf\u00e9 ' + "x" * 100
NOBODY = {"user": 65534, "group": 65534, "extra_groups": []}

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")


@pytest.fixture
def public():
    """A folder that every user can enter, unlike pytest's own."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        Path(name).chmod(0o755)
        yield Path(name)


@pytest.fixture
def home_at(public, monkeypatch):
    with ExitStack() as stack:

        def choose(home):
            monkeypatch.setenv("RECOMMENDER_HOME", str(home))
            server = EmbeddedServer.from_environment()
            stack.callback(server.stop)
            return server

        yield choose


@pytest.fixture
def embedded(tmp_path, capsys):
    """The command line with no database URL, and the job `small` published."""
    product = Product(open_database(), tmp_path, capsys)
    product.load_playlists()
    product("run", product.job())
    return product


def modes(*paths):
    return {folder: folder.stat().st_mode for path in paths for folder in (path, *path.parents)}


def stranger_gets(server):
    """What psql says to another local user who knows where the socket is."""
    address = [f"{name}='{value}'" for name, value in server.parameters.items()]
    command = [copied_programs() / "psql", " ".join(address), "-Xc", "select"]
    return subprocess.run(command, capture_output=True, text=True, cwd="/", env={}, **NOBODY).stderr


@pytest.mark.parametrize("name", ["with space", AWKWARD], ids=["short", "awkward"])
def test_commands_start_at_once_under_a_private_parent_and_loosen_nothing(public, home_at, name):
    parent = public / "private"
    parent.mkdir(mode=0o700)
    before = modes(parent, installed_programs())
    server = home_at(parent / name / "home")
    with ExitStack() as stack:
        for command in [stack.enter_context(Command("runs", "--json")) for _ in range(4)]:
            assert command.finish().endswith("[]\n")

    assert server.log.read_text().count("ready to accept connections") == 1
    assert modes(parent, installed_programs()) == before
    assert server.socket_folder.stat().st_mode & 0o777 == 0o700
    assert execute(open_database(), "show listen_addresses").rows == [("",)]
    with Command("db", "shell", "-XAtc", "select count(*) from recommended_paths") as shell:
        assert shell.finish() == "0\n"
    if os.geteuid() == 0:
        assert "Permission denied" in stranger_gets(server)

    postmaster = processes.postmaster(server.data)
    assert (server.stop(), has_ended(postmaster), server.stop()) == (True, True, False)


@as_root
def test_a_stranger_who_reaches_the_socket_is_still_refused(public, home_at):
    server = home_at(public)
    server.start()
    for path in (server.socket_folder, server.socket_folder / ".s.PGSQL.5432"):
        path.chmod(0o777)
    assert "Peer authentication failed" in stranger_gets(server)


@as_root
def test_an_ordinary_user(public, home_at):
    python = shutil.which(f"python3.{sys.version_info.minor}", path="/usr/bin:/usr/local/bin")
    packages = sysconfig.get_path("purelib")
    user = Account(NOBODY["user"], NOBODY["group"])
    if not python or not all(map(user.can_reach, [python, packages, ROOT])):
        pytest.skip("an ordinary user cannot run this Python or read this checkout")
    os.chown(public, user.uid, user.gid)
    public.chmod(0o700)
    server = home_at(public / "home")
    answer = subprocess.run(
        [python, "-m", "recommender", "sql", "select count(*) from runs", "--json"],
        env={"PYTHONPATH": f"{ROOT}:{packages}", "RECOMMENDER_HOME": str(server.home)},
        cwd=public,
        stdout=subprocess.PIPE,
        **NOBODY,
    )
    assert json.loads(answer.stdout) == [{"count": 0}]
    assert processes.postmaster(server.data).uids().real == user.uid
    assert public.stat().st_mode & 0o777 == 0o700


@as_root
def test_programs_installed_under_a_private_parent_are_run_from_a_copy(
    tmp_path, home_at, monkeypatch
):
    package = installed_programs().parents[1]
    for name in (package.name, f"{package.name}.libs"):
        (tmp_path / name).symlink_to(package.with_name(name))
    tmp_path.chmod(0o700)
    monkeypatch.syspath_prepend(tmp_path)
    assert installed_programs().is_relative_to(tmp_path)

    server = home_at(tmp_path / "home")
    server.start()
    assert processes.postmaster(server.data).cmdline()[0] == str(copied_programs() / "postgres")
    assert tmp_path.stat().st_mode & 0o777 == 0o700


def test_the_next_command_recovers_from_any_kill_9(embedded):
    server = EmbeddedServer.from_environment()

    waiting = "select pid from pg_locks where not granted"

    def recovers():
        dead = embedded("runs", "--json").json[0]
        assert (dead["status"], embedded.lists()) == ("failed", ["abc", "bac"])
        embedded("run", embedded.job())

    for victims in ("everything", "the postmaster", "a backend"):
        postmaster = processes.postmaster(server.data)
        with closing(embedded.database.connect()) as holder:
            holder.execute("begin; lock table recommender.run_items")
            with Command("run", embedded.job()) as run:
                backend = psutil.Process(run.until(lambda: embedded.sql(waiting))[0][0])
                run.send(signal.SIGSTOP)
                family = postmaster.children()
                chosen = {"the postmaster": [postmaster], "a backend": [backend]}
                kill_all(chosen.get(victims, [postmaster, *family]))
                if victims == "a backend":  # the postmaster ends the others, and recovers
                    eventually(lambda family=family: all(map(has_ended, family)))
        recovers()
        assert all(map(has_ended, family))


def test_it_recovers_from_what_a_reboot_or_a_cleaner_of_tmp_leaves(home_at, tmp_path):
    server = home_at(tmp_path / ("long" * 30))
    (server.folder / "draft-of-a-killed-initdb").mkdir(parents=True)
    server.folder.chmod(0o700)
    server.start()
    assert [path.name for path in server.folder.iterdir()] == ["data"]

    pid_file = (server.data / "postmaster.pid").read_text().splitlines()
    server.stop()
    (server.data / "postmaster.pid").write_text("\n".join([str(os.getpid()), *pid_file[1:]]))
    assert not server.stop()  # that pid is now a stranger's
    server.start()

    shutil.rmtree(server.socket_folder)
    assert execute(open_database(), "select 1").rows == [(1,)]


def test_a_home_that_cannot_be_used_is_named(tmp_path, home_at, capsys):
    product = Product(None, tmp_path, capsys)
    server = home_at(tmp_path / "open")
    server.folder.mkdir(parents=True)
    server.folder.chmod(0o755)
    assert f"{server.folder} is open to other users" in product("runs", status=1).err
    home_at(product.write("file", "") / "home")
    assert "Set RECOMMENDER_HOME" in product("runs", status=1).err


def test_it_says_when_it_is_chosen_and_libpqs_variables_do_not_divert_it(
    tmp_path, capsys, monkeypatch
):
    variables = {
        "PGHOST": str(tmp_path / "nowhere"),
        "PGHOSTADDR": "no address",
        "PGOPTIONS": "-c default_transaction_read_only=on",
        "PGTARGETSESSIONATTRS": "standby",
        "PGCHANNELBINDING": "require",
        "PGGSSENCMODE": "require",
        "PGSSLMODE": "require",
        "PGSSLCERTMODE": "require",
        "PGSSLNEGOTIATION": "direct",
        "PGSSLROOTCERT": "system",
        "PGREQUIREAUTH": "scram-sha-256",
        "PGREQUIREPEER": "nobody at all",
    }
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    outcome = Product(None, tmp_path, capsys)("db", "upgrade")
    assert "not PGHOST, PGHOSTADDR" in outcome.err
    assert "Created the embedded PostgreSQL" in outcome.err
    assert "in the embedded server" in outcome.out
    with Command("db", "shell", "-Xtc", "select 6 * 7") as shell:
        assert "42" in shell.finish()


@pytest.mark.parametrize("folder", ["postgresql-17", "postgresql-19", "postgresql-18"])
def test_data_of_another_major_version_is_not_passed_over(tmp_path, capsys, folder):
    data = tmp_path / "home" / folder / "data"
    data.mkdir(parents=True)
    (data / "PG_VERSION").write_text("17\n")
    error = Product(None, tmp_path, capsys)("db", "upgrade", status=1).err
    assert f"{folder} holds data of PostgreSQL" in error
    assert [each.name for each in (tmp_path / "home").glob("postgresql-*")] == [folder]
