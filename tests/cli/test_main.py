import subprocess
import sys

from tests.shared_data import ROOT


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "recommender", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pyarrow", "numba", "psycopg", "pydantic"}


def test_loading_a_job_and_showing_lists_import_no_numba():
    script = (
        "import sys, recommender.cli.main, recommender.pipeline.results;"
        "from recommender.pipeline.job.loading import load_job;"
        "assert load_job('jobs/song-radio.toml').settings.kernel_modules;"
        "assert 'numba' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
