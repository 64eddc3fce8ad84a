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

-- name: library_sessions
-- With a library, a song has one key, however many it was imported under.
select nullif(session_key, '') as session, nullif(user_key, '') as "user",
       position, played_at as time, coalesce(song, play.item) as item,
       case when position is null then play_id end as turn
from recommender.sessions join recommender.session_items play on session_id = id
left join recommender.library_links link on link.dataset = {dataset} and link.item = play.item
where sessions.dataset = {dataset};

-- name: library_edges
select coalesce(first.song, source) as source, coalesce(second.song, target) as target, weight
from recommender.dataset_edges edge
left join recommender.library_links first on first.dataset = {dataset} and first.item = source
left join recommender.library_links second on second.dataset = {dataset} and second.item = target
where edge.dataset = {dataset};

-- name: library_items
select item, title, attributes from recommender.catalogue where dataset = {dataset};

-- name: library_feedback
select nullif(user_key, '') as "user", coalesce(song, item) as item, attribute, value, kind,
       given_at as time
from recommender.feedback left join recommender.library_links using (dataset, item)
where dataset = {dataset};
