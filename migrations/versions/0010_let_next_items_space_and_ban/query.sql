-- The query for the best candidates, as an array of keys and one of scores. Its parameters are
-- listed where next_items runs it.
--
-- The plain score of v is the sum over the latest known plays p, of age 0, 1, ..., of
--     decay^age * (weight(p, v) + repeat_bonus * [v = p])
-- The learned score is in recommender/lists/next_items/learned_score.py, under the same names.
--
-- It names the graph's own tables, since planning through their parents would slow down with each
-- stored graph.
create function next_items_query(graph_id integer, is_directed boolean, is_learned boolean, has_bans boolean)
returns text
language plpgsql stable
as $function$
declare
    play_columns text;
    edges_out text;
    scoring text;
    is_banned text = 'false';
begin
    -- The score, as a query over `play` that gives each candidate's `target` and `score`.
    if is_learned then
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
        if not is_directed then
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

    if has_bans then
        is_banned = $query$(
            select $13 ?| subjects from recommender.run_groups
            where run_id = $12 and item = named.item collate "C"
        )$query$;
    end if;

    return format($query$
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
              and %3$s is not true
            order by score desc, target
            limit $8
        ) as best
    $query$, graph_id, play_columns, is_banned);
end
$function$;
