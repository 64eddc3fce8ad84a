"""The system's own PostgreSQL and PgBouncer, set up as docs/guides/deploy.md says."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from recommender.store.embedded.account import Account
from recommender.store.embedded.binaries import copied_programs
from recommender.store.server.database import Database, DatabaseError
from tests.processes import eventually, kill_all
from tests.shared_data import ROOT

DEPLOY = ROOT / "jobs" / "deploy"
PASSWORD = "100%s3cr@t/word"

_SERVER = """
listen_addresses = '{host}'
port = {port}
unix_socket_directories = '{folder}'
fsync = off
autovacuum = off
shared_buffers = 16MB
wal_level = logical
wal_retrieve_retry_interval = 100ms
"""
# Each transaction may get another server connection, and whatever a session kept there is wiped.
_POOLER = """
[databases]
* = host={host} port={server_port}
[pgbouncer]
listen_addr = {host}
listen_port = {port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = {folder}/users
pool_mode = transaction
server_round_robin = 1
server_reset_query_always = 1
server_login_retry = 0
query_wait_timeout = 30
"""


def own_address():
    """A loopback address of this process's own, so that parallel tests never race for a port."""
    host = "127." + ".".join(map(str, (os.getpid() + 2**22).to_bytes(3)))
    with socket.create_server((host, 0)) as probe:
        return host, str(probe.getsockname()[1])


def answers(database):
    try:
        with database.autocommit() as connection:
            return bool(connection.execute("select"))
    except DatabaseError:
        return False


class Service:
    """A server's process and folder. Neither server will run as root."""

    # PgBouncer has no handler for SIGQUIT, which a shell's background jobs ignore.
    ending = signal.SIGKILL

    def __init__(self):
        account = Account.for_server()
        self.host, self.port = own_address()
        self.folder = Path(tempfile.mkdtemp(dir="/tmp"))  # pytest's folders are closed to others
        self.options = {"cwd": self.folder, "env": {"LC_ALL": "C"}}
        if account.uid != os.geteuid():
            os.chown(self.folder, account.uid, account.gid)
            self.options |= {"user": account.uid, "group": account.gid, "extra_groups": []}
        self.process = None

    def write(self, name, text):
        (self.folder / name).write_text(text)
        (self.folder / name).chmod(0o644)

    def launch(self, *command, until):
        with (self.folder / "log").open("ab") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, **self.options)
        eventually(lambda: self.process.poll() is not None or until())
        assert self.process.poll() is None, (self.folder / "log").read_text()

    def stop(self, how=signal.SIGQUIT):
        self.process.send_signal(how)
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_error):
        if self.process and self.process.poll() is None:
            children = psutil.Process(self.process.pid).children()
            self.stop(self.ending)
            kill_all(children)
        shutil.rmtree(self.folder)

    def as_role(self, role, dbname):
        address = {"host": self.host, "port": self.port}
        return Database(address | {"user": role, "password": PASSWORD, "dbname": dbname})


class Cluster(Service):
    ending = signal.SIGQUIT  # which also frees its shared memory

    def __init__(self, programs=None):
        installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/postgres"))
        if not (programs or installed):
            pytest.skip("Debian's postgresql package is not installed")
        self.programs = programs or installed[-1].parent
        super().__init__()

    @classmethod
    def of(cls, origin):
        """Debian's, or the newer one that the embedded server runs."""
        return cls(copied_programs() if origin == "bundled" else None)

    def follow(self, primary):
        """Become a hot standby."""
        source = ["-h", primary.folder, "-p", primary.port, "-U", "admin"]
        backup = [self.programs / "pg_basebackup", *source, "-D", "data", "-RN", "-c", "fast"]
        subprocess.run(backup, check=True, capture_output=True, **self.options)
        self.write("data/postgresql.conf", _SERVER.format(**vars(self)))
        self.start()

    def catch_up(self, primary):
        ((position,),) = primary.sql("select pg_current_wal_lsn()")
        eventually(lambda: self.sql(f"select pg_last_wal_replay_lsn() >= '{position}'")[0][0])

    def create(self):
        initdb = [self.programs / "initdb", "data", "--no-sync", "--encoding=UTF8", "-U", "admin"]
        subprocess.run(initdb, check=True, capture_output=True, **self.options)
        self.write("data/postgresql.conf", _SERVER.format(**vars(self)))
        rules = "local all,replication admin trust\nlocal all all scram-sha-256\n"
        self.write("data/pg_hba.conf", rules + "host all all 127.0.0.0/8 scram-sha-256\n")
        self.start()

    def start(self):
        self.launch(self.programs / "postgres", "-D", "data", until=lambda: answers(self.admin()))

    def admin(self, dbname="postgres"):
        address = {"host": str(self.folder), "port": self.port}
        return Database(address | {"user": "admin", "dbname": dbname})

    def sql(self, statement, dbname="postgres"):
        with self.admin(dbname).autocommit() as connection:
            cursor = connection.execute(statement)
            return cursor.fetchall() if cursor.description is not None else None

    def run_deploy_script(self, name, dbname, role="admin"):
        address = ["-h", self.folder, "-p", self.port, "-U", role, "-d", dbname]
        subprocess.run(
            [self.programs / "psql", *address, "-qX", "-f", DEPLOY / name],
            env={"RECOMMENDER_PASSWORD": PASSWORD, "PGPASSWORD": PASSWORD},
            check=True,
        )


@contextmanager
def pooler_for(cluster):
    program = shutil.which("pgbouncer", path=f"{os.defpath}:/usr/sbin")
    if not program:
        pytest.skip("PgBouncer is not installed")
    with Service() as pooler:
        pooler.write("users", f'"recommender" "{PASSWORD}"\n')
        pooler.write("pgbouncer.ini", _POOLER.format(server_port=cluster.port, **vars(pooler)))
        probe = pooler.as_role("recommender", "postgres")
        pooler.launch(program, "pgbouncer.ini", until=lambda: answers(probe))
        yield pooler
