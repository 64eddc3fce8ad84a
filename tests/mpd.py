"""A real MPD, on a socket in the test's folder, that plays to nowhere."""

import shutil
import socket
import subprocess
from contextlib import contextmanager

import pytest

from tests.processes import eventually

needs_mpd = pytest.mark.skipif(not shutil.which("mpd"), reason="needs Debian's package mpd")

CONFIGURATION = """
music_directory "{music}"
playlist_directory "{playlists}"
db_file "{folder}/database"
bind_to_address "{folder}/socket"
zeroconf_enabled "no"
audio_output {{
    type "null"
    name "nowhere"
}}
"""


class Player:
    def __init__(self, stream):
        self._stream = stream
        assert stream.readline().startswith("OK MPD")

    def ask(self, command, field=None):
        """The values of one field of the answer."""
        self._stream.write(command + "\n")
        self._stream.flush()
        values = []
        while (line := self._stream.readline()) != "OK\n":
            assert line, "MPD has gone"
            assert not line.startswith("ACK"), line
            name, _, value = line.removesuffix("\n").partition(": ")
            values += [value] * (name == field)
        return values

    def scan(self):
        self.ask("update")
        eventually(lambda: not self.ask("status", "updating_db"))

    def playlists(self):
        return sorted(self.ask("listplaylists", "playlist"))

    def load(self, name):
        """The songs that reach the queue. MPD drops those that it cannot find, without a word."""
        self.ask("clear")
        self.ask(f'load "{name}"')
        return self.ask("playlistinfo", "file")


@contextmanager
def running_mpd(folder, music, playlists):
    folder.mkdir()
    playlists.mkdir(parents=True, exist_ok=True)
    settings, log = folder / "mpd.conf", folder / "log"
    settings.write_text(CONFIGURATION.format(folder=folder, music=music, playlists=playlists))
    with (
        log.open("w") as errors,
        subprocess.Popen(["mpd", "--no-daemon", "--stderr", settings], stderr=errors) as server,
        socket.socket(socket.AF_UNIX) as connection,
    ):

        def connects():
            assert server.poll() is None, log.read_text()
            return connection.connect_ex(str(folder / "socket")) == 0

        try:
            eventually(connects)
            with connection.makefile("rw", encoding="utf-8", newline="\n") as stream:
                player = Player(stream)
                player.scan()
                yield player
        finally:
            server.kill()
