-- The plain score of v is the sum over the latest known plays p, of age 0, 1, ..., of
--     decay^age * (weight(p, v) + repeat_bonus * [v = p])
-- The learned score is in recommender/lists/next_items/learned_score.py, under the same names.
--
-- Being STABLE, it reads all of this from the caller's snapshot, and so from one run. It names the
-- graph's own tables, since planning through their parents would slow down with each stored graph.
--
-- A call looks up at most 1,000 keys, memory * neighbours edges and n + 1,000 names. The settings
-- below make each look-up one probe of an index, whatever the statistics say. A custom plan would
-- copy the arrays that it is given.
create or replace function next_items(
    job text, played text[], n integer default 10, repeats boolean default false
)
returns table (rank integer, item text, score double precision)
language plpgsql stable security definer
set search_path = pg_catalog, pg_temp
set jit = off
set enable_seqscan = off
set enable_bitmapscan = off
set enable_memoize = off
set plan_cache_mode = force_generic_plan
rows 10
as $function$
declare
    most constant integer = 1000;  -- of items returned, and of plays read
    most_bytes constant integer = 250000;  -- of keys read
    repeat_memory constant integer = 100;  -- the plays in which the learned score sees repeats
    run record;
    latest text[];  -- the keys that are read, newest first
    left_out text[];
    memory integer;
    play_columns text;
    edges_out text;
    scoring text;
    listed text[] = '{}';
    scores double precision[] = '{}';
begin
    -- 1. The arguments. No later step reads `played`.
    if n is null or n not between 0 and most then
        raise invalid_parameter_value
            using message = format('next_items takes an n from 0 to %s, not %s.', most, quote_nullable(n));
    elsif octet_length(job) > 255 then  -- it is a file's name
        raise invalid_parameter_value
            using message = format('No job has a name of %s bytes.', octet_length(job));
    end if;
    if array_ndims(played) > 1 then
        if cardinality(played) > 10 * most then
            raise invalid_parameter_value using message = format(
                'next_items takes at most %s entries in an array of several dimensions, not %s.',
                10 * most, cardinality(played)
            );
        end if;
        played = array(
            select case when octet_length(key) <= most_bytes then key end
            from (select unnest(played)) as entries (key)
        );
    end if;
    -- Subscripts copy only the keys that are kept. A slice would copy the whole array.
    latest = array(
        select played[place]
        from (
            select place, back,
                   sum(octet_length(played[place])) over (order by back rows unbounded preceding) as bytes
            from generate_series(
                array_upper(played, 1), array_upper(played, 1) - (least(cardinality(played), most) - 1), -1
            ) with ordinality as places (place, back)
            where octet_length(played[place]) <= most_bytes
        ) as counted
        where bytes <= most_bytes
        order by back
    );
    left_out = case when repeats then '{}' else latest end;

    -- 2. The published run.
    select runs.id, runs.graph_id, graphs.directed, graphs.node_count, runs.settings -> 'next' as next,
           -- A rerun on the stored graph may have other settings than the score was fitted with.
           case when runs.settings -> 'next' @> (graphs.learned -> 'next')
                then graphs.learned -> 'coefficients' end as coefficients,
           runs.settings #>> '{paths,objective}' = 'lightest' as has_costs,
           filters.allowed || ''::bytea as allowed,  -- or each get_bit would fetch all of it
           filters.run_id is null as is_from_older_release,
           runs.settings @? '$.rules ? (@.known_only == true || exists (@.exclude[*]) || exists (@.where.*))'
               as has_filters,
           runs.settings @? '$.cohesion.min_users ? (@ > 1)' as has_min_users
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

    -- 3. The score, as a query over `play` that gives each candidate's `target` and `score`.
    if run.coefficients is not null then
        -- A node's row has its edges, so the look-up of a play's key has read them already.
        play_columns = 'node, repeat_gain, targets, weights, last_gains, earlier_gains';
        scoring = $query$
            select target, gain + $10 * weight + case when plays = 0 then 0 else
                       repeat_gain
                       + ($9 -> 'repeat_weight')::float8 * weight
                       + ($9 -> 'repeat_plays')::float8 * ln(plays::float8)
                       + (select ($9 -> 'repeat_length')::float8 * ln(count(*)::float8)
                                 + ($9 -> 'repeat_variety')::float8 * count(distinct node) / count(*)
                          from play)
                       + ($9 -> ('repeat_age_' || width_bucket(age, '{1,2,3,5,10,20,40}'::bigint[])))::float8
                   end as score
            from (
                select target, sum(recency * gain) as gain, ln(1 + sum(recency * weight)) as weight,
                       count(age) as plays, min(age) as age, min(repeat_gain) as repeat_gain
                from (
                    select unnest(targets) as target, unnest(weights) as weight,
                           unnest(case age when 0 then last_gains else earlier_gains end) as gain,
                           recency, null as age, null as repeat_gain
                    from play where age < $2
                    union all
                    select node, 0, 0, 0, age, repeat_gain from play
                ) as gains
                group by target
            ) as totals
        $query$;
    else
        play_columns = 'node';
        -- An undirected edge is stored once, and so is looked for from both its ends.
        edges_out = 'select target, weight from recommender.edges_%1$s where source = play.node'
                    ' order by weight desc, target desc limit $4';
        if not run.directed then
            edges_out = '(' || edges_out || ') union all ('
                'select source, weight from recommender.edges_%1$s where target = play.node'
                ' order by weight desc, source desc limit $4) order by weight desc, target desc limit $4';
        end if;
        scoring = $query$
            select target, sum(gain) as score
            from (
                select target, recency * weight as gain
                from play cross join lateral ($query$ || edges_out || $query$) as heaviest
                union all
                select node, recency * $5 from play
            ) as gains
            group by target
            having sum(gain) > 0
        $query$;
    end if;

    -- 4. The best candidates that pass the filters and are not left out.
    memory = coalesce((run.next ->> 'memory')::integer, 10);
    begin
        execute format($query$
            with play as (
                select known.*, row_number() over by_age - 1 as age,
                       $3 ^ (row_number() over by_age - 1) as recency
                from unnest($1) with ordinality as latest (key, back)
                cross join lateral (
                    select %2$s from recommender.nodes_%1$s where item = key collate "C" limit 1
                ) as known
                window by_age as (order by back rows unbounded preceding)
                order by back
                limit $11
            ),
            candidate as (
                select target, score from ($query$ || scoring || $query$) as scored
                where $6 is null or get_bit($6, target) = 1
                order by score desc, target
            )
            select coalesce(array_agg(item), '{}'), coalesce(array_agg(score), '{}')
            from (
                select item, score
                from candidate
                cross join lateral (
                    select item from recommender.nodes_%1$s where node = target limit 1
                ) as named
                where item not in (select unnest($7))  -- hashed, unlike `<> all`
                order by score desc, target
                limit $8
            ) as best
        $query$, run.graph_id, play_columns)
        into listed, scores
        using latest,  -- $1
              memory,  -- $2
              coalesce((run.next ->> 'decay')::double precision, 0.7),  -- $3
              coalesce((run.next ->> 'neighbours')::integer, 100),  -- $4
              case when repeats then coalesce((run.next ->> 'repeat_bonus')::double precision, 0.05) else 0 end,  -- $5
              run.allowed, left_out, n,  -- $6, $7, $8
              run.coefficients, (run.coefficients -> 'weight')::double precision,  -- $9, $10
              case when repeats and run.coefficients is not null then repeat_memory else memory end;  -- $11
        if run.coefficients is not null then
            -- Odds against the first item are positive, and so rank above the 0 of a popular item.
            scores = array(select exp(greatest(logit - scores[1], -700)) from unnest(scores) as logit);
        end if;
        if listed = '{}' and run.node_count > 0
           and pg_relation_size(format('recommender.nodes_%s', run.graph_id)) = 0 then
            raise warning using hint = 'Run the job again.', message = format(
                'A crash or a failover has emptied the graph of run %s of the job %L, so the items are popular ones.',
                run.id, job
            );
        end if;
    exception when undefined_table or feature_not_supported then
        -- It has been pruned, or this is a subscriber, or a standby and the graph is unlogged.
        raise warning using message = format(
            'The graph of run %s of the job %L is not on this server, so the items are popular ones.',
            run.id, job
        );
    end;

    -- 5. Popular items fill up. A run that stored none offers its lists' items, unless those
    -- might be one person's.
    if cardinality(listed) < n then
        left_out = left_out || listed;
        listed = listed || array(
            select key
            from unnest(coalesce(
                (select popular from recommender.run_filters where run_id = run.id),
                array(
                    select listed_item.item from recommender.run_items listed_item
                    where run_id = run.id and not run.has_min_users
                    order by listed_item.item limit 2 * most
                )
            )) with ordinality as popular (key, place)
            where key not in (select unnest(left_out))
            order by place
            limit n - cardinality(listed)
        );
    end if;
    return query
    select place::integer, key, coalesce(value, 0)
    from unnest(listed, scores) with ordinality as ranked (key, value, place);
end
$function$;
