-- name: list
select name,
       (select count(*) from recommender.catalogue where dataset = name) as items,
       (select count(*) from recommender.sessions where dataset = name) as sessions,
       (select count(*)
        from recommender.session_items join recommender.sessions on id = session_id
        where dataset = name) as plays,
       (select count(*) from recommender.dataset_edges where dataset = name) as edges,
       (select count(*) from recommender.feedback where dataset = name) as feedback,
       imported_at
from recommender.datasets
order by name;

-- name: open
-- The row stays locked, so imports into one dataset take turns.
insert into recommender.datasets (name) values (%(dataset)s)
on conflict (name) do update set imported_at = now();

-- name: clear_sessions
with removed as (delete from recommender.sessions where dataset = %(dataset)s returning id),
     found as (delete from recommender.feedback where dataset = %(dataset)s and came_with_plays)
delete from recommender.session_items where session_id in (select id from removed);

-- name: clear_items
delete from recommender.items where dataset = %(dataset)s;

-- name: clear_edges
delete from recommender.dataset_edges where dataset = %(dataset)s;

-- name: clear_feedback
delete from recommender.feedback where dataset = %(dataset)s and not came_with_plays;

-- name: clear_library
with links as (delete from recommender.library_links where dataset = %(dataset)s)
delete from recommender.library_files where dataset = %(dataset)s;
