-- The first n popular items that are not left out. A run that stored none offers its lists' items,
-- unless those might be one person's.
create function next_items_popular(run bigint, left_out text[], n integer, has_min_users boolean)
returns text[]
language plpgsql stable
as $function$
declare
    enough constant integer = n + cardinality(left_out);
begin
    return array(
        select key
        from (
            select unnest(coalesce(
                (select popular[1 : enough] from recommender.run_filters where run_id = run),
                array(
                    select item from recommender.run_items
                    where run_id = run and not has_min_users
                    order by item limit enough
                )
            ))
        ) as popular (key)
        where key not in (select unnest(left_out))
        limit n
    );
end
$function$;

-- The same under bans or spacing, which can pass over many more. `banned` may be null.
create function next_items_unbanned(run bigint, left_out text[], n integer, banned jsonb)
returns text[]
language plpgsql stable
set enable_sort = off  -- or a table without statistics is read whole
as $function$
begin
    return array(
        select item from recommender.run_groups
        where run_id = run and place is not null
          and (banned ?| subjects) is not true
          and item collate "C" not in (select unnest(left_out))
        order by place
        limit n
    );
end
$function$;
