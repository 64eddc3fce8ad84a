"""Run a job whose source has feedback."""

import json

from recommender.pipeline.running.run import run_job

_COLUMNS = '"user" text, item text, attribute text, value text, kind text, time timestamptz'


def run_with_feedback(product, rows, overrides=None):
    """Publish the job `small`. Each row is a dict with some of the columns of feedback."""
    product.sql(f"create table if not exists said ({_COLUMNS}); delete from said")
    fill = "insert into said select * from json_populate_recordset(null::said, %s)"
    product.sql(fill, json.dumps(rows, default=str))
    overrides = {"source.feedback_query": "table said", **(overrides or {})}
    run_job("small", overrides=overrides, force=True)
