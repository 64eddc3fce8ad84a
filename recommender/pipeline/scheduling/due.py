"""Which run a job is owed. On-time slots, catching up and retries are all this one question."""

from recommender.pipeline.job.cron import Cron
from recommender.pipeline.job.settings import SchedulerSettings
from recommender.store.schedules import Claim, ScheduleState


def due_claim(cron: Cron, settings: SchedulerSettings, state: ScheduleState) -> Claim | None:
    if state.status == "running":
        return None  # slots that pass meanwhile are caught up, once, when it ends
    last_settled = max(state.since, state.slot or state.since)
    if slot := cron.latest_between(last_settled, state.now):
        return Claim(slot, 1, settings.timeout)

    # A held run is not retried: the same data would give the same lists.
    has_failed = state.status == "failed" and not state.is_overtaken
    if not (has_failed and state.slot and state.attempt and state.finished_at):
        return None
    back_off = settings.retry_delay.total_seconds() * 2 ** (state.attempt - 1)
    waited = (state.now - state.finished_at).total_seconds()
    if state.attempt <= settings.retries and waited >= back_off:
        return Claim(state.slot, state.attempt + 1, settings.timeout)
    return None
