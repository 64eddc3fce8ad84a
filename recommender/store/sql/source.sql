-- name: dataset_sessions
select nullif(session_key, '') as session, nullif(user_key, '') as "user",
       position, played_at as time, item
from recommender.sessions join recommender.session_items on session_id = id
where dataset = {dataset};

-- name: dataset_edges
select source, target, weight from recommender.dataset_edges where dataset = {dataset};

-- name: dataset_items
select item, title, attributes from recommender.items where dataset = {dataset};

-- name: events
select item, session, "user", position, (date_part('epoch', time) * 1e6)::bigint
from (
    select item::text, {session}::text as session, {user}::text as "user",
           {position}::float8 as position, {time} as time
    from {rows}
) as events
where {recent}
limit {most};

-- name: time_from_epoch
-- In the largest unit, from seconds to nanoseconds, that is before the year 5000.
to_timestamp(case
    when abs(time) < 1e11 then time
    when abs(time) < 1e14 then time / 1e3
    when abs(time) < 1e17 then time / 1e6
    else time / 1e9
end);

-- name: edges
select source::text, target::text, weight::float8 from {rows};

-- name: items
select item::text, {title}::text, {attributes} from {rows};

-- name: attributes
-- Every other column, joined by the keys of a JSON column called attributes.
to_jsonb(given.*) - 'item' - 'title' - 'attributes'
|| case jsonb_typeof({bundle}) when 'object' then {bundle} else '{{}}' end;

-- name: seeds
select distinct item::text from {rows} where item is not null;
