import errno
import io
import json


def test_json_logs_are_one_object_a_line_errors_included(product):
    product.load_playlists()
    failing = ("run", product.job(), "--set", "paths.start=\x1b[31m")
    outcome = product("--log-format", "json", *failing, status=2)
    read, graph, error = map(json.loads, outcome.err.splitlines())
    assert read.items() >= {"level": "info", "job": "small", "run_id": 1, "stage": "read"}.items()
    assert graph["counts"]["edges"] == 4
    assert error["level"] == "error"
    assert "paths.start" in error["message"]


def test_text_logs_spell_out_what_a_terminal_would_obey(product):
    outcome = product("run", "--jobs-dir", "a\x1b[2J\nb", "small", status=2)
    assert "a\\x1b[2J b" in outcome.err


def test_a_log_that_cannot_be_written_does_not_fail_the_run(product, monkeypatch):
    class FullDisk(io.StringIO):
        def write(self, text):
            raise OSError(errno.ENOSPC, "No space left on device")

    product.load_playlists()
    monkeypatch.setattr("sys.stderr", FullDisk())
    product("run", product.job())
    assert product.lists() == ["abc", "bac"]
