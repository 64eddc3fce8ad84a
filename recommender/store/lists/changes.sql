-- name: compare
-- Lists are matched by their owner and rank.
with old as (
    select {owner_key} as owner, rank, items
    from recommender.path_history where run_id = %(old)s
),
new as (
    select {owner_key} as owner, rank, items
    from {new_lists} where run_id = %(new)s
)
select count(*) filter (where old.items is null) as added,
       count(*) filter (where new.items is null) as removed,
       count(*) filter (where old.items <> new.items) as changed,
       count(*) filter (where old.items = new.items) as unchanged
from old full join new using (owner, rank);

-- name: create_draft
create temporary table draft_lists on commit drop as table recommender.path_history with no data;
