-- name: folders
select distinct folder from recommender.library_files where dataset = %(dataset)s order by 1;

-- name: stamps
select path, stamp, folder from recommender.library_files where dataset = %(dataset)s;

-- name: files
select path, title, attributes::text, item from recommender.library_files where dataset = %(dataset)s;

-- name: items
-- Plays, edges and feedback can have keys that no row of items describes.
with played as (
    select item, count(*) as plays
    from recommender.sessions join recommender.session_items on session_id = id
    where dataset = %(dataset)s
    group by item
),
keys as (
    select item, title, attributes, 0 as plays, false as is_feedback
    from recommender.items where dataset = %(dataset)s
    union all
    select item, null, null, plays, false from played
    union all
    select distinct unnest(array[source, target]), null, null::jsonb, 0, false
    from recommender.dataset_edges where dataset = %(dataset)s
    union all
    select distinct item, null, null::jsonb, 0, true
    from recommender.feedback where dataset = %(dataset)s and item is not null
)
select item collate "C", min(title), coalesce(min(attributes::text), '{}'), sum(plays) > 0,
       bool_and(is_feedback)
from keys
group by 1
order by 1;

-- name: remove_files
delete from recommender.library_files
where dataset = %(dataset)s and path in (select unnest(%(paths)s::text[]));

-- name: add_files
copy recommender.library_files (dataset, path, folder, stamp, item, title, attributes) from stdin;

-- name: add_links
copy recommender.library_links (dataset, item, song) from stdin;

-- name: set_keys
update recommender.library_files as file set item = given.item
from unnest(%(paths)s::text[], %(items)s::text[]) as given (path, item)
where dataset = %(dataset)s and file.path = given.path;

-- name: remove_links
delete from recommender.library_links where dataset = %(dataset)s;

-- name: analyze
analyze (skip_locked) recommender.library_files (dataset, item), recommender.library_links;

-- name: coverage
with played as (
    select item, count(*) as plays
    from recommender.sessions join recommender.session_items on session_id = id
    where dataset = %(dataset)s
    group by item
),
songs as (
    select item, plays, true as is_played, false as is_owned
    from (
        select coalesce(song, played.item) as item, plays
        from played
        left join recommender.library_links link on dataset = %(dataset)s and link.item = played.item
    ) as linked
    union all
    select item, 0, false, true from recommender.library_files
    where dataset = %(dataset)s and item is not null
),
counted as materialized (
    select item, sum(plays) as plays, bool_or(is_played) as is_played, bool_or(is_owned) as is_owned
    from songs group by item
),
missed as (
    select item, plays from counted where not is_owned order by plays desc, item limit %(examples)s
)
select count(*) filter (where is_played), count(*) filter (where is_played and is_owned),
       coalesce(sum(plays), 0)::bigint, coalesce(sum(plays) filter (where is_owned), 0)::bigint,
       count(*) filter (where not is_played),
       (select count(song) from recommender.library_links where dataset = %(dataset)s),
       array(
           -- An id would tell the reader nothing.
           select case when title is null then missed.item
                       else concat_ws(' - ', attributes ->> 'artist', title) end
           from missed left join recommender.items on dataset = %(dataset)s and items.item = missed.item
           order by plays desc, missed.item
       )
from counted;

-- name: doubled
-- Songs that playlists know by their file, and a history by their name or an id.
select count(*), min(name)
from (
    select min((attributes ->> 'artist') || ' - ' || title) as name
    from recommender.items
    where dataset = %(dataset)s and title is not null and attributes ? 'artist'
      and exists (
          select from recommender.items
          where dataset = %(dataset)s and attributes ? 'location' and item ~* %(file)s
      )
    group by lower(translate((attributes ->> 'artist') || ' - ' || title, U&'\2018\2019', ''''''))
    having bool_or(item ~* %(file)s) and not bool_and(item ~* %(file)s)
) as songs;
