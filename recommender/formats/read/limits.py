"""Limits on input, all far above real use, so that a runaway file is refused quickly."""

MB = 1_000_000

KEY_BYTES = 1_000  # keys are indexed, and PostgreSQL limits the size of an index entry
FIELD_BYTES = 1 * MB
LINE_CHARACTERS = 8 * MB
COLUMNS = 2_000
NESTING = 100
DOCUMENT_CHARACTERS = 256 * MB  # a JSON document is parsed whole
JOB_FILE_CHARACTERS = 1 * MB
ARCHIVE_NESTING = 3
UNPACKED_RATIO = 200
UNPACKED_ALLOWANCE = 64 * MB  # any file may unpack to this much, whatever its ratio
