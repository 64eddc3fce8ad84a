"""`db shell` on a machine with no psql of its own."""

import os
import shutil
import subprocess

import pytest

from recommender.store.server.url import format_url
from tests.faults.servers import Cluster

pytestmark = pytest.mark.slow


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_the_bundled_psql_is_never_used_in_place_of_tls(product, monkeypatch):
    started = []
    monkeypatch.setattr(os, "execve", lambda program, *_: started.append(program))
    with Cluster() as secure:
        secure.create()
        request = "req -x509 -nodes -subj /CN=test -out data/server.crt -keyout data/server.key"
        openssl = [shutil.which("openssl"), *request.split()]
        subprocess.run(openssl, check=True, capture_output=True, **secure.options)
        secure.write("data/pg_hba.conf", "local all all trust\nhost all all 127.0.0.0/8 trust\n")
        secure.sql("alter system set ssl = on")
        secure.stop()
        secure.start()

        monkeypatch.setenv("PATH", "")
        url = format_url(secure.as_role("admin", "postgres").parameters)
        assert "TLS" in product("db", "shell", "--database-url", url, status=1).err
        assert started == []
        product("db", "shell", "--database-url", f"{url}?sslmode=disable")
        assert len(started) == 1


@pytest.fixture
def route(cluster):
    return cluster
