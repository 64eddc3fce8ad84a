-- name: create_tables
create temporary table staged_feedback (
    line bigint, file integer, "user" text, item text, attribute text, value text, kind text,
    time timestamptz,
    came_with_plays boolean  -- known only of a row that was stored, whose file is -1
) on commit drop;
create temporary table respelt (old text, new text) on commit drop;

-- name: has_staged
select true from pg_temp.staged_feedback limit 1;

-- name: analyze_staged
analyze pg_temp.staged_feedback, pg_temp.respelt;

-- name: analyze_stored
analyze (skip_locked) recommender.feedback;

-- name: named_items
select item from recommender.feedback where dataset = {dataset} and strpos(item, ' - ') > 0
union
select item from pg_temp.staged_feedback where strpos(item, ' - ') > 0;

-- name: rename_staged
update pg_temp.staged_feedback set item = new from pg_temp.respelt where item = old;

-- name: restage_renamed
with removed as (
    delete from recommender.feedback using pg_temp.respelt
    where dataset = %(dataset)s and item = old
    returning user_key, new, kind, given_at, came_with_plays
)
insert into pg_temp.staged_feedback (file, "user", item, kind, time, came_with_plays)
select -1, * from removed;

-- name: merge
-- Equal rows are one. Only skips with no time add up, to as many as any one file has.
-- A row that a file of feedback has too stops being the plays', and so outlives them.
with by_file as (
    select user_key, item, attribute, value, kind, time, file, count(*) as copies,
           bool_and(with_plays) as with_plays
    from (
        select coalesce("user", '') as user_key, item, attribute, value, kind, time, file,
               coalesce(came_with_plays, %(with_plays)s) as with_plays
        from pg_temp.staged_feedback
        union all
        select user_key, item, attribute, value, kind, given_at, null, came_with_plays
        from recommender.feedback
        where dataset = %(dataset)s
          and user_key in (select coalesce("user", '') from pg_temp.staged_feedback)
    ) as given
    group by 1, 2, 3, 4, 5, 6, 7
),
compared as (
    select user_key, item, attribute, value, kind, time, bool_and(with_plays) as with_plays,
           case when kind = 'skip' and time is null then max(copies) else 1 end as wanted,
           coalesce(max(copies) filter (where file is null), 0) as stored,
           coalesce(max(copies) filter (where file is null or file < 0), 0) as known,
           coalesce(sum(copies) filter (where file >= 0), 0) as read,
           bool_and(with_plays) filter (where file is null) and not bool_and(with_plays) as is_adopted
    from by_file
    group by 1, 2, 3, 4, 5, 6
    having count(file) > 0
),
adopted as (
    update recommender.feedback as kept set came_with_plays = false
    from compared
    where is_adopted and dataset = %(dataset)s
      and (kept.user_key, kept.item, kept.kind, coalesce(given_at, 'infinity'))
          = (compared.user_key, compared.item, compared.kind, coalesce(time, 'infinity'))
),
added as (
    insert into recommender.feedback
        (dataset, user_key, item, attribute, value, kind, given_at, came_with_plays)
    select %(dataset)s, user_key, item, attribute, value, kind, time, with_plays
    from (select *, generate_series(1, wanted - stored) from compared) as lacking
)
select coalesce(sum(greatest(wanted - known, 0)), 0), coalesce(sum(greatest(read - wanted, 0)), 0)
from compared;

-- name: remove_rounded_twins
-- As with plays, a skip known to the minute gives way to the same one known to the second.
with skips as materialized (
    select feedback_id, item, date_trunc('minute', given_at) as minute,
           user_key = '' and given_at = date_trunc('minute', given_at) as is_rounded
    from recommender.feedback
    where dataset = %(dataset)s and came_with_plays and kind = 'skip'
      and starts_with(item, 'spotify:track:')
)
delete from recommender.feedback
where dataset = %(dataset)s and user_key = '' and feedback_id in (
    select feedback_id from skips
    where is_rounded and (item, minute) in (select item, minute from skips where not is_rounded)
);

-- name: strangers
-- A row with no user serves a dataset that has at most one.
with items as (
    select item from recommender.sessions join recommender.session_items on session_id = id
    where dataset = %(dataset)s
    union select item from recommender.items where dataset = %(dataset)s
    union select item from recommender.library_files where dataset = %(dataset)s and item is not null
    union select item from recommender.library_links where dataset = %(dataset)s
    union select unnest(array[source, target]) from recommender.dataset_edges where dataset = %(dataset)s
),
users as (select distinct user_key from recommender.sessions where dataset = %(dataset)s),
given as (
    select staged.item, staged.item is not null and items.item is null as lacks_item,
           case when "user" is null then (select count(*) > 1 from users where user_key <> '')
                else user_key is null end as lacks_user
    from pg_temp.staged_feedback as staged
    left join items using (item)
    left join users on user_key = "user"
    where file >= 0 and exists (select from items)
)
select count(*) filter (where lacks_item), min(item) filter (where lacks_item),
       count(*) filter (where lacks_user)
from given;
