-- Each of n places takes the first item of `pool` that rules.spacing and distinct_by allow there.
-- Returns the items' subscripts, and stops at a place that none fits. The same choice is made in
-- recommender/lists/next_items/spacing.py.
--
-- A set of the pool's items is a string of bits. So an item that has to wait costs nothing at the
-- places that it waits for, even if the whole pool is by one artist.
create function next_items_spaced(run bigint, pool text[], latest text[], n integer)
returns integer[]
language plpgsql stable
as $function$
declare
    everything constant varbit = repeat('1', cardinality(pool))::varbit;
    only_first constant varbit = rpad('1', cardinality(pool), '0')::varbit;
    remaining varbit;  -- the items that may still be picked
    fitting varbit[] = array_fill(everything, array[n]);  -- by place, those that no gap keeps out
    outsiders varbit[];  -- by group, the items that are not in it
    -- Picking owners[i] closes the group numbers[i] for spans[i] places. Owner 0 is the history.
    owners integer[];
    numbers integer[];
    spans integer[];
    pick integer = 0;
    picks integer[] = '{}';
begin
    with entry as (
        -- The pool counts up from 1, and the known plays count down from 0.
        select place::integer, key, groups, gaps
        from unnest(pool) with ordinality as pooled (key, place)
        cross join lateral (
            select groups, gaps from recommender.run_groups
            where run_id = run and item = key collate "C" limit 1
        ) as known
        union all
        select 1 - (row_number() over (order by back rows unbounded preceding))::integer, key, groups, gaps
        from unnest(latest) with ordinality as played (key, back)
        cross join lateral (
            select groups, gaps from recommender.run_groups
            where run_id = run and item = key collate "C" limit 1
        ) as known
    ),
    shared as (
        select (row_number() over ())::integer as number, gap,
               array_agg(place) filter (where place > 0) as members,
               max(place) filter (where place <= 0) as last_played
        from (select place, unnest(groups) as id, unnest(gaps) as gap from entry) as memberships
        group by id, gap
        having count(*) > 1 and max(place) > 0
    ),
    closing as (
        select unnest(members) as owner, number, case gap when 0 then n else gap end as span
        from shared where cardinality(members) > 1
        union all
        select 0, number, gap + last_played from shared where gap + last_played > 0
        order by owner
    )
    select coalesce(array_agg(owner), '{}'), array_agg(number), array_agg(span),
           array(
               select (select ~bit_or(only_first >> member - 1) from unnest(members) as member) from shared
           ),
           (
               -- Other versions of a play are out. The play itself is in the pool only under `repeats`.
               select coalesce(~bit_or(only_first >> member - 1), everything)
               from shared, unnest(members) as member
               where gap = 0 and last_played is not null and pool[member] not in (select unnest(latest))
           )
    into owners, numbers, spans, outsiders, remaining
    from closing;

    for place in 1 .. n loop
        for i in width_bucket(pick - 1, owners) + 1 .. width_bucket(pick, owners) loop
            if place + spans[i] > n then
                remaining = remaining & outsiders[numbers[i]];
            else
                for closed in place .. place + spans[i] - 1 loop
                    fitting[closed] = fitting[closed] & outsiders[numbers[i]];
                end loop;
            end if;
        end loop;
        pick = position(B'1' in remaining & fitting[place]);
        exit when pick = 0;
        remaining = set_bit(remaining, pick - 1, 0);
        picks[place] = pick;
    end loop;
    return picks;
end
$function$;
