-- name: dataset_sessions
select nullif(session_key, '') as session, nullif(user_key, '') as "user",
       position, played_at as time, item, case when position is null then play_id end as turn
from recommender.sessions join recommender.session_items on session_id = id
where dataset = {dataset};

-- name: dataset_edges
select source, target, weight from recommender.dataset_edges where dataset = {dataset};

-- name: dataset_items
select item, title, attributes from recommender.items where dataset = {dataset};

-- name: dataset_feedback
select nullif(user_key, '') as "user", item, attribute, value, kind, given_at as time
from recommender.feedback where dataset = {dataset};
