-- name: has_renewed
select exists (
    select from recommender.runs
    where id = %s and list_count is not null and settings @? '$.variety.renew ? (@ > 0)'
);

-- name: published_run
select max(run_id) from recommender.publications where job = %s;

-- name: lists
select {owner_key}, user_key, rank, array_to_string(items, {separator})
from recommender.path_history where run_id = {run_id};

-- name: remembered
select owner, user_key, rank, array_to_string(items, {separator})
from recommender.run_variety where run_id = {run_id};
