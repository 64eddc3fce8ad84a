"""Whom a job makes lists for. Each value of `paths.per` has a file here."""
