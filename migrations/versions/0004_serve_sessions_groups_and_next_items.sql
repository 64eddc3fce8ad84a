create table run_filters (
    run_id bigint not null,
    allowed bytea,
    popular text[] not null,
    primary key (run_id)
);
comment on table run_filters is 'What next_items needs of a run, besides its graph.';
comment on column run_filters.run_id is 'The run''s id.';
comment on column run_filters.allowed is 'A bit for each node that passes the filters; null if all do.';
comment on column run_filters.popular is 'The most played items that pass them, most played first.';

-- score(v) = the sum over the latest known plays p, of age 0, 1, ..., of
--            decay^age * (weight(p, v) + repeat_bonus * [v = p])
--
-- Being STABLE, it reads all of this from the caller's snapshot, and so from one run. It names the
-- graph's own tables, since planning through their parents would slow down with each stored graph.
create function next_items(job text, played text[], n integer default 10, repeats boolean default false)
returns table (rank integer, item text, score double precision)
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp
set jit = off
rows 10
as $function$
declare
    most constant integer = 1000;  -- of items returned, and of plays read
    run record;
    tail text[];
    left_out text[];
    edges_out text;
    listed text[] = '{}';
    scores double precision[] = '{}';
begin
    if n is null or n not between 0 and most then
        raise invalid_parameter_value
            using message = format('next_items takes an n from 0 to %s, not %s.', most, quote_nullable(n));
    end if;

    select runs.id, runs.graph_id, graphs.directed, runs.settings -> 'next' as next,
           runs.settings #>> '{paths,objective}' = 'lightest' as has_costs,
           filters.allowed || ''::bytea as allowed,  -- or each get_bit would fetch all of it
           filters.run_id is null as is_from_older_release,
           runs.settings @? '$.rules ? (@.known_only == true || exists (@.exclude[*]) || exists (@.where.*))'
               as has_filters
    into run
    from recommender.publications
    join recommender.runs on runs.id = publications.run_id
    left join recommender.graphs on graphs.id = runs.graph_id
    left join recommender.run_filters filters on filters.run_id = runs.id
    where publications.job = next_items.job;
    if not found then
        raise invalid_parameter_value
            using message = format('The job %s has published nothing.', quote_nullable(job));
    elsif run.has_costs then
        raise invalid_parameter_value
            using message = format('The weights of the job %L are costs, which rank nothing.', job);
    elsif run.is_from_older_release and run.has_filters then
        raise object_not_in_prerequisite_state
            using message = format('Run the job %L again, so that its filters are stored.', job);
    end if;

    tail = array(
        select key from unnest(played[array_upper(played, 1) - most + 1 : ]) as key where key is not null
    );
    left_out = case when repeats then '{}' else tail end;

    -- An undirected edge is stored once, and so is looked for from both its ends.
    edges_out = 'select target, weight from recommender.edges_%1$s where source = play.node';
    if not run.directed then
        edges_out = '(' || edges_out || ' order by weight desc, target desc) union all ('
            'select source, weight from recommender.edges_%1$s where target = play.node'
            ' order by weight desc, source desc)';
    end if;
    begin
        execute format($query$
            with play as (
                select node, $3 ^ (row_number() over (order by back) - 1) as recency
                from (
                    select back, node
                    from generate_series(cardinality($1), 1, -1) with ordinality as places (place, back)
                    cross join lateral (
                        select node from recommender.nodes_%1$s where item = $1[place] limit 1
                    ) as known
                    order by back
                    limit $2
                ) as latest
            ),
            candidate as (
                select target, sum(gain) as score
                from (
                    select target, recency * weight as gain
                    from play cross join lateral (
                        $query$ || edges_out || $query$ order by weight desc, target desc limit $4
                    ) as heaviest
                    union all
                    select node, recency * $5 from play
                ) as gains
                group by target
                having sum(gain) > 0 and ($6 is null or get_bit($6, target) = 1)
                order by score desc, target
            )
            select coalesce(array_agg(item), '{}'), coalesce(array_agg(score), '{}')
            from (
                select item, score
                from candidate
                cross join lateral (
                    select item from recommender.nodes_%1$s where node = target limit 1
                ) as named
                where item <> all ($7)
                order by score desc, target
                limit $8
            ) as best
        $query$, run.graph_id)
        into listed, scores
        using tail,
              coalesce((run.next ->> 'memory')::integer, 10),
              coalesce((run.next ->> 'decay')::double precision, 0.7),
              coalesce((run.next ->> 'neighbours')::integer, 100),
              case when repeats then coalesce((run.next ->> 'repeat_bonus')::double precision, 0.05) else 0 end,
              run.allowed, left_out, n;
    exception when undefined_table or feature_not_supported then
        -- It has been pruned, or this is a subscriber, or a standby and the graph is unlogged.
        raise warning using message = format(
            'The graph of run %s of the job %L is not on this server, so the items are popular ones.',
            run.id, job
        );
    end;

    if cardinality(listed) < n then
        left_out = left_out || listed;
        listed = listed || array(
            select key
            from unnest(coalesce(
                (select popular from recommender.run_filters where run_id = run.id),
                array(
                    select listed_item.item from recommender.run_items listed_item
                    where run_id = run.id order by listed_item.item limit 2 * most
                )
            )) with ordinality as popular (key, place)
            where key <> all (left_out)
            order by place
            limit n - cardinality(listed)
        );
    end if;
    return query
    select place::integer, key, coalesce(value, 0)
    from unnest(listed, scores) with ordinality as ranked (key, value, place);
end
$function$;

comment on function next_items is
    'The n items likeliest to follow those played (oldest first), by the job''s published graph.';
revoke all on function next_items from public;

-- An administrator may be the one to migrate, and the function must not run with their rights.
do $$
declare
    owner regrole = (select relowner from pg_class where oid = 'graph_edges'::regclass);
begin
    execute format('alter table run_filters owner to %s', owner);
    execute format('alter function next_items owner to %s', owner);
    if has_table_privilege(to_regrole('recommender_consumer'), 'recommended_paths', 'select') then
        grant execute on function next_items to recommender_consumer;
    end if;
end
$$;
