import subprocess
import sys

import pytest


@pytest.mark.slow
def test_db_shell_and_url_reach_the_database(product):
    url = product("db", "url").out.strip()
    command = [sys.executable, "-m", "recommender", "db", "shell", "--database-url", url]
    finished = subprocess.run([*command, "-Atc", "select current_database()"], capture_output=True)
    assert finished.stdout.decode().strip() == product.database.parameters["dbname"]
