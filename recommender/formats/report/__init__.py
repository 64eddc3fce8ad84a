"""One self-contained HTML page: `writing.write_report` of a `contents.Report`."""
