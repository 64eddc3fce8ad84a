-- Being STABLE, it reads everything from the caller's snapshot, and so from one run.
--
-- The settings below also hold in the functions that it calls. They make each look-up one probe of
-- an index, whatever the statistics say. A custom plan would copy the arrays that it is given.
create function next_items(
    job text, played text[], n integer default 10, repeats boolean default false,
    user_key text default null, exclude text[] default '{}'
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
    most constant integer = 1000;  -- of items returned, of plays read, and of items excluded
    most_bytes constant integer = 250000;  -- of the keys of one argument
    most_pooled constant integer = 5000;  -- of items that spacing chooses from
    repeat_memory constant integer = 100;  -- the plays in which the learned score sees repeats
    run record;
    latest text[];  -- the keys that are read, newest first
    left_out text[];
    banned jsonb;  -- the user's subjects as keys, which `?|` finds by binary search
    memory integer;
    wanted integer;
    listed text[];
    scores double precision[];
    picks integer[];
    first_logit double precision;
    trouble text;
    advice text;
begin
    -- 1. The arguments. No later step reads `played`.
    if n is null or n not between 0 and most then
        raise invalid_parameter_value
            using message = format('next_items takes an n from 0 to %s, not %s.', most, quote_nullable(n));
    elsif octet_length(job) > 255 then  -- it is a file's name
        raise invalid_parameter_value
            using message = format('No job has a name of %s bytes.', octet_length(job));
    elsif octet_length(user_key) > most_bytes then
        raise invalid_parameter_value
            using message = format('No user has a key of %s bytes.', octet_length(user_key));
    end if;
    latest = recommender.next_items_latest(played, most, most_bytes);
    left_out = case when repeats then '{}' else latest end;
    if cardinality(exclude) > 0 then
        left_out = left_out || recommender.next_items_excluded(exclude, most, most_bytes);
    end if;

    -- 2. The published run.
    select runs.id, runs.graph_id, graphs.directed, graphs.node_count, runs.settings -> 'next' as next,
           -- A rerun on the stored graph may have other settings than the score was fitted with.
           case when runs.settings -> 'next' @> (graphs.learned -> 'next')
                then graphs.learned -> 'coefficients' end as coefficients,
           runs.settings #>> '{paths,objective}' = 'lightest' as has_costs,
           coalesce(runs.settings #>> '{next,spacing}' = 'true', false) as is_spaced,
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
    if user_key is not null then
        select jsonb_object(subjects, subjects) into banned
        from recommender.run_bans bans
        where run_id = run.id and bans.user_key = next_items.user_key collate "C";
    end if;

    memory = coalesce((run.next ->> 'memory')::integer, 10);
    -- Spacing passes over some items, so it starts with a few more.
    wanted = case when run.is_spaced then n + n / 10 + 40 else n end;
    loop
        -- 3. The best candidates that pass the filters, and are neither left out nor banned.
        begin
            execute recommender.next_items_query(
                run.graph_id, run.directed, run.coefficients is not null, banned is not null
            )
            into listed, scores
            using latest,  -- $1
                  memory,  -- $2
                  coalesce((run.next ->> 'decay')::double precision, 0.7),  -- $3
                  coalesce((run.next ->> 'neighbours')::integer, 100),  -- $4
                  case when repeats then coalesce((run.next ->> 'repeat_bonus')::double precision, 0.05) else 0 end,  -- $5
                  run.allowed, left_out, wanted,  -- $6, $7, $8
                  run.coefficients, (run.coefficients -> 'weight')::double precision,  -- $9, $10
                  case when repeats and run.coefficients is not null then repeat_memory else memory end,  -- $11
                  run.id, banned;  -- $12, $13
            if listed = '{}' and run.node_count > 0
               and pg_relation_size(format('recommender.nodes_%s', run.graph_id)) = 0 then
                trouble = 'A crash or a failover has emptied the graph of run %s of the job %L, so the items are popular ones.';
                advice = 'Run the job again.';
            end if;
        exception when undefined_table or feature_not_supported then
            -- It has been pruned, or this is a subscriber, or a standby and the graph is unlogged.
            trouble = 'The graph of run %s of the job %L is not on this server, so the items are popular ones.';
            listed = '{}';
        end;

        -- 4. Popular items fill up.
        if cardinality(listed) < wanted then
            listed = listed || case
                when run.is_spaced or banned is not null then recommender.next_items_unbanned(
                    run.id, left_out || listed, wanted - cardinality(listed), banned
                )
                else recommender.next_items_popular(
                    run.id, left_out || listed, wanted - cardinality(listed), run.has_min_users
                )
            end;
        end if;
        exit when not run.is_spaced;

        -- 5. Spacing. If no item fits some place, it starts again with more items.
        picks = recommender.next_items_spaced(run.id, listed, latest, n);
        if cardinality(picks) = n or cardinality(listed) < wanted or wanted = most_pooled then
            listed = array(select listed[pick] from unnest(picks) as pick);
            scores = array(select scores[pick] from unnest(picks) as pick);
            exit;
        end if;
        wanted = least(12 * wanted, most_pooled);
    end loop;

    if advice is not null then
        raise warning using message = format(trouble, run.id, job), hint = advice;
    elsif trouble is not null then
        raise warning using message = format(trouble, run.id, job);
    end if;
    if run.coefficients is not null then
        -- Odds against the first scored item are positive, unlike the 0 of a popular item.
        first_logit = (array_remove(scores, null))[1];
        scores = array(
            select case when logit is not null then exp(least(greatest(logit - first_logit, -700), 700)) end
            from unnest(scores) as logit
        );
    end if;
    return query
    select place::integer, key, coalesce(value, 0)
    from unnest(listed, scores) with ordinality as ranked (key, value, place);
end
$function$;

comment on function next_items is
    'The n items likeliest to follow those played (oldest first), by the job''s published graph.';
