-- name: create_register
create temporary table new_playlists (
    user_key text, session_key text, id bigint, file integer, first_line bigint,
    primary key (user_key, session_key)
) on commit drop;

-- name: register
with added as (
    insert into recommender.sessions (dataset, user_key, session_key)
    select %(dataset)s, * from unnest(%(users)s::text[], %(sessions)s::text[])
    on conflict do nothing
    returning id, user_key, session_key
)
insert into pg_temp.new_playlists
select user_key, session_key, id, %(file)s, first_line
from added
join unnest(%(users)s::text[], %(sessions)s::text[], %(lines)s::bigint[])
    as named (user_key, session_key, first_line) using (user_key, session_key);

-- name: ids
-- Null for a session that the dataset had already, or that an earlier file began.
select (
    select id from pg_temp.new_playlists
    where user_key = named.user_key and session_key = named.session_key and file = %(file)s
)
from unnest(%(users)s::text[], %(sessions)s::text[])
    with ordinality as named (user_key, session_key, place)
order by place;

-- name: analyze_register
analyze pg_temp.new_playlists;

-- name: recall
with recalled as (
    delete from pg_temp.new_playlists
    where (user_key, session_key) in (
        select coalesce("user", ''), coalesce(session, '') from pg_temp.staged_plays
    )
    returning *
),
sessions as (delete from recommender.sessions where id in (select id from recalled)),
plays as (
    delete from recommender.session_items using recalled where session_id = id
    returning first_line, file, user_key, session_key, position, played_at, item
)
insert into pg_temp.staged_plays (line, file, "user", session, position, time, item)
select * from plays;

-- name: count
select count(*) from pg_temp.new_playlists;
