"""The server's configuration files, which are written anew at every start."""

from pathlib import Path

from recommender.store.embedded.account import own_name

PORT = "5432"  # only names the socket file: the server listens on no network address

_SETTINGS = f"""# Rewritten at every start: use ALTER SYSTEM.
listen_addresses = ''
port = {PORT}
unix_socket_permissions = 0700
timezone = 'UTC'
search_path = 'public, recommender'  # the user's own tables stay out of our schema
shared_buffers = 256MB
max_wal_size = 2GB
wal_level = minimal  # a new graph then bypasses the write-ahead log
max_wal_senders = 0
log_checkpoints = off
log_min_error_statement = panic  # statements hold users' data,
log_error_verbosity = terse  # and so do the details of errors
"""


def configuration_files(socket_folder: Path) -> dict[str, str]:
    """Two guards keep other users out: the socket's private folder, and peer authentication."""
    quoted = str(socket_folder).replace("\\", "\\\\").replace("'", "''").replace('"', '""')
    return {
        "postgresql.conf": f"{_SETTINGS}unix_socket_directories = '\"{quoted}\"'\n",
        "pg_hba.conf": "local all all peer map=owner\n",
        "pg_ident.conf": f'owner "{own_name()}" all\n',
    }
