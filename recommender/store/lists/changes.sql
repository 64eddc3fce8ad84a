-- name: compare
-- Lists are matched by their owner and rank. A trip has changed also if only its times have.
with old as (
    select {owner_key} as owner, rank, items, arrivals, departures
    from recommender.path_history where run_id = %(old)s and {of_owner}
),
new as (
    select {owner_key} as owner, rank, items, arrivals, departures
    from {new_lists} where run_id = %(new)s and {of_owner}
)
select count(*) filter (where old.items is null) as added,
       count(*) filter (where new.items is null) as removed,
       count(*) filter (where old.items <> new.items or old.items = new.items and is_moved) as changed,
       count(*) filter (where old.items = new.items and not is_moved) as unchanged
from old full join new using (owner, rank)
cross join lateral (
    select (old.arrivals, old.departures) is distinct from (new.arrivals, new.departures) as is_moved
) as times;

-- name: create_draft
create temporary table draft_lists on commit drop as table recommender.path_history with no data;
