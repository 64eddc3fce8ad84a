"""Run a job whose source has feedback."""

from dataclasses import replace

import pyarrow as pa

from recommender.lists.feedback import FEEDBACK_SCHEMA
from recommender.pipeline.job.loading import load_job
from recommender.pipeline.running.run import Request, recorded


def run_with_feedback(product, rows, overrides=None):
    """Publish the job `small`. Each row is a dict with some of the columns of feedback."""
    request = Request(load_job("small", overrides=overrides))
    with recorded(product.database, request, None) as stages:
        source = replace(stages.read(), feedback=pa.Table.from_pylist(rows, FEEDBACK_SCHEMA))
        stages.publish(stages.search(source, stages.graph(source, None)), force=True)
        stages.prune()
