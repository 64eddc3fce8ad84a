SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET transaction_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE SCHEMA recommender;
CREATE FUNCTION recommender.next_items(job text, played text[], n integer DEFAULT 10, repeats boolean DEFAULT false) RETURNS TABLE(rank integer, item text, score double precision)
    LANGUAGE plpgsql STABLE SECURITY DEFINER ROWS 10
    SET search_path TO 'pg_catalog', 'pg_temp'
    SET jit TO 'off'
    AS $_$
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
$_$;
CREATE FUNCTION recommender.skip_row() RETURNS trigger
    LANGUAGE plpgsql
    AS $$begin return null; end$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE recommender.alembic_version (
    version_num character varying(32) NOT NULL
);
CREATE TABLE recommender.dataset_edges (
    dataset text NOT NULL,
    source text NOT NULL,
    target text NOT NULL,
    weight double precision NOT NULL,
    edge_id bigint NOT NULL
);
ALTER TABLE recommender.dataset_edges ALTER COLUMN edge_id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME recommender.dataset_edges_edge_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 10000
);
CREATE TABLE recommender.datasets (
    name text NOT NULL,
    imported_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE recommender.graph_edges (
    graph_id integer NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL
)
PARTITION BY LIST (graph_id);
CREATE TABLE recommender.graph_nodes (
    graph_id integer NOT NULL,
    node integer NOT NULL,
    item text NOT NULL
)
PARTITION BY LIST (graph_id);
CREATE TABLE recommender.publications (
    job text NOT NULL,
    run_id bigint,
    published_at timestamp with time zone,
    fence bigint DEFAULT '0'::bigint NOT NULL
);
CREATE TABLE recommender.runs (
    id bigint NOT NULL,
    job text NOT NULL,
    status text DEFAULT 'running'::text NOT NULL,
    settings jsonb NOT NULL,
    started_at timestamp with time zone DEFAULT now() NOT NULL,
    finished_at timestamp with time zone,
    deadline timestamp with time zone,
    slot timestamp with time zone,
    attempt integer,
    rerun_of bigint,
    graph_id integer,
    stages jsonb DEFAULT '[]'::jsonb NOT NULL,
    notes text[] DEFAULT '{}'::text[] NOT NULL,
    list_count integer,
    error text,
    CONSTRAINT known_status CHECK ((status = ANY (ARRAY['running'::text, 'succeeded'::text, 'failed'::text, 'held'::text])))
);
CREATE VIEW recommender.edges AS
 SELECT published.job,
    sources.item AS source,
    targets.item AS target,
    edge.weight,
    edge.support
   FROM ((((recommender.publications published
     JOIN recommender.runs ON ((runs.id = published.run_id)))
     JOIN recommender.graph_edges edge ON ((edge.graph_id = runs.graph_id)))
     JOIN recommender.graph_nodes sources ON (((sources.graph_id = edge.graph_id) AND (sources.node = edge.source))))
     JOIN recommender.graph_nodes targets ON (((targets.graph_id = edge.graph_id) AND (targets.node = edge.target))));
CREATE TABLE recommender.edges_1 (
    graph_id integer DEFAULT 1 NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL,
    CONSTRAINT edges_1_graph_id_check CHECK ((graph_id = 1))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.edges_2 (
    graph_id integer DEFAULT 2 NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL,
    CONSTRAINT edges_2_graph_id_check CHECK ((graph_id = 2))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.edges_3 (
    graph_id integer DEFAULT 3 NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL,
    CONSTRAINT edges_3_graph_id_check CHECK ((graph_id = 3))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.edges_4 (
    graph_id integer DEFAULT 4 NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL,
    CONSTRAINT edges_4_graph_id_check CHECK ((graph_id = 4))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.edges_5 (
    graph_id integer DEFAULT 5 NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL,
    CONSTRAINT edges_5_graph_id_check CHECK ((graph_id = 5))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.edges_6 (
    graph_id integer DEFAULT 6 NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL,
    CONSTRAINT edges_6_graph_id_check CHECK ((graph_id = 6))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.edges_7 (
    graph_id integer DEFAULT 7 NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL,
    CONSTRAINT edges_7_graph_id_check CHECK ((graph_id = 7))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.edges_8 (
    graph_id integer DEFAULT 8 NOT NULL,
    source integer NOT NULL,
    target integer NOT NULL,
    support integer NOT NULL,
    weight double precision NOT NULL,
    CONSTRAINT edges_8_graph_id_check CHECK ((graph_id = 8))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.graphs (
    id integer NOT NULL,
    job text NOT NULL,
    fingerprint text NOT NULL,
    directed boolean NOT NULL,
    node_count integer NOT NULL,
    edge_count bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL
);
ALTER TABLE recommender.graphs ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME recommender.graphs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE recommender.items (
    dataset text NOT NULL,
    item text NOT NULL,
    title text,
    attributes jsonb DEFAULT '{}'::jsonb NOT NULL
);
CREATE TABLE recommender.nodes_1 (
    graph_id integer DEFAULT 1 NOT NULL,
    node integer NOT NULL,
    item text NOT NULL,
    CONSTRAINT nodes_1_graph_id_check CHECK ((graph_id = 1))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.nodes_2 (
    graph_id integer DEFAULT 2 NOT NULL,
    node integer NOT NULL,
    item text NOT NULL,
    CONSTRAINT nodes_2_graph_id_check CHECK ((graph_id = 2))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.nodes_3 (
    graph_id integer DEFAULT 3 NOT NULL,
    node integer NOT NULL,
    item text NOT NULL,
    CONSTRAINT nodes_3_graph_id_check CHECK ((graph_id = 3))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.nodes_4 (
    graph_id integer DEFAULT 4 NOT NULL,
    node integer NOT NULL,
    item text NOT NULL,
    CONSTRAINT nodes_4_graph_id_check CHECK ((graph_id = 4))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.nodes_5 (
    graph_id integer DEFAULT 5 NOT NULL,
    node integer NOT NULL,
    item text NOT NULL,
    CONSTRAINT nodes_5_graph_id_check CHECK ((graph_id = 5))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.nodes_6 (
    graph_id integer DEFAULT 6 NOT NULL,
    node integer NOT NULL,
    item text NOT NULL,
    CONSTRAINT nodes_6_graph_id_check CHECK ((graph_id = 6))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.nodes_7 (
    graph_id integer DEFAULT 7 NOT NULL,
    node integer NOT NULL,
    item text NOT NULL,
    CONSTRAINT nodes_7_graph_id_check CHECK ((graph_id = 7))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.nodes_8 (
    graph_id integer DEFAULT 8 NOT NULL,
    node integer NOT NULL,
    item text NOT NULL,
    CONSTRAINT nodes_8_graph_id_check CHECK ((graph_id = 8))
)
WITH (autovacuum_enabled='false');
CREATE TABLE recommender.path_history (
    job text NOT NULL,
    run_id bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    seed_item text,
    user_key text,
    rank integer NOT NULL,
    items text[] NOT NULL,
    length integer NOT NULL,
    weight double precision NOT NULL,
    score double precision NOT NULL,
    bound double precision NOT NULL,
    ratio double precision NOT NULL,
    is_exact boolean NOT NULL,
    algorithm text NOT NULL,
    step_weights double precision[] NOT NULL,
    is_fallback boolean DEFAULT false NOT NULL,
    path_id bigint NOT NULL,
    session_key text,
    group_key text
);
ALTER TABLE recommender.path_history ALTER COLUMN path_id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME recommender.path_history_path_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 10000
);
CREATE TABLE recommender.recommended_paths (
    job text NOT NULL,
    run_id bigint NOT NULL,
    created_at timestamp with time zone DEFAULT now() NOT NULL,
    seed_item text,
    user_key text,
    rank integer NOT NULL,
    items text[] NOT NULL,
    length integer NOT NULL,
    weight double precision NOT NULL,
    score double precision NOT NULL,
    bound double precision NOT NULL,
    ratio double precision NOT NULL,
    is_exact boolean NOT NULL,
    algorithm text NOT NULL,
    step_weights double precision[] NOT NULL,
    is_fallback boolean DEFAULT false NOT NULL,
    path_id bigint NOT NULL,
    session_key text,
    group_key text
);
CREATE TABLE recommender.run_items (
    run_id bigint NOT NULL,
    item text NOT NULL,
    title text,
    attributes jsonb DEFAULT '{}'::jsonb NOT NULL,
    node integer NOT NULL
);
CREATE VIEW recommender.recommended_path_items AS
 SELECT path.job,
    path.seed_item,
    path.user_key,
    path.rank,
    (step."position")::integer AS "position",
    step.item,
    described.title,
    described.attributes,
    path.step_weights[(step."position" - 1)] AS step_weight,
    path.run_id,
    path.is_fallback,
    path.session_key,
    path.group_key
   FROM ((recommender.recommended_paths path
     CROSS JOIN LATERAL unnest(path.items) WITH ORDINALITY step(item, "position"))
     LEFT JOIN recommender.run_items described ON (((described.run_id = path.run_id) AND (described.item = step.item))));
ALTER TABLE recommender.recommended_paths ALTER COLUMN path_id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME recommender.recommended_paths_path_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 10000
);
CREATE TABLE recommender.run_filters (
    run_id bigint NOT NULL,
    allowed bytea,
    popular text[] NOT NULL
);
ALTER TABLE recommender.runs ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME recommender.runs_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE recommender.schedules (
    job text NOT NULL,
    schedule text NOT NULL,
    since timestamp with time zone DEFAULT now() NOT NULL,
    slot timestamp with time zone,
    attempt integer,
    run_id bigint
);
CREATE TABLE recommender.session_items (
    session_id bigint NOT NULL,
    "position" bigint,
    played_at timestamp with time zone,
    item text NOT NULL,
    play_id bigint NOT NULL
);
ALTER TABLE recommender.session_items ALTER COLUMN play_id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME recommender.session_items_play_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 10000
);
CREATE TABLE recommender.sessions (
    id bigint NOT NULL,
    dataset text NOT NULL,
    user_key text NOT NULL,
    session_key text NOT NULL
);
ALTER TABLE recommender.sessions ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME recommender.sessions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
ALTER TABLE ONLY recommender.graph_edges ATTACH PARTITION recommender.edges_1 FOR VALUES IN (1);
ALTER TABLE ONLY recommender.graph_edges ATTACH PARTITION recommender.edges_2 FOR VALUES IN (2);
ALTER TABLE ONLY recommender.graph_edges ATTACH PARTITION recommender.edges_3 FOR VALUES IN (3);
ALTER TABLE ONLY recommender.graph_edges ATTACH PARTITION recommender.edges_4 FOR VALUES IN (4);
ALTER TABLE ONLY recommender.graph_edges ATTACH PARTITION recommender.edges_5 FOR VALUES IN (5);
ALTER TABLE ONLY recommender.graph_edges ATTACH PARTITION recommender.edges_6 FOR VALUES IN (6);
ALTER TABLE ONLY recommender.graph_edges ATTACH PARTITION recommender.edges_7 FOR VALUES IN (7);
ALTER TABLE ONLY recommender.graph_edges ATTACH PARTITION recommender.edges_8 FOR VALUES IN (8);
ALTER TABLE ONLY recommender.graph_nodes ATTACH PARTITION recommender.nodes_1 FOR VALUES IN (1);
ALTER TABLE ONLY recommender.graph_nodes ATTACH PARTITION recommender.nodes_2 FOR VALUES IN (2);
ALTER TABLE ONLY recommender.graph_nodes ATTACH PARTITION recommender.nodes_3 FOR VALUES IN (3);
ALTER TABLE ONLY recommender.graph_nodes ATTACH PARTITION recommender.nodes_4 FOR VALUES IN (4);
ALTER TABLE ONLY recommender.graph_nodes ATTACH PARTITION recommender.nodes_5 FOR VALUES IN (5);
ALTER TABLE ONLY recommender.graph_nodes ATTACH PARTITION recommender.nodes_6 FOR VALUES IN (6);
ALTER TABLE ONLY recommender.graph_nodes ATTACH PARTITION recommender.nodes_7 FOR VALUES IN (7);
ALTER TABLE ONLY recommender.graph_nodes ATTACH PARTITION recommender.nodes_8 FOR VALUES IN (8);
INSERT INTO recommender.alembic_version VALUES
	('0004');
INSERT INTO recommender.dataset_edges VALUES
	('roads', 'a', 'b', 1, 1),
	('roads', 'a', 'b', 2, 2),
	('roads', 'b', 'c', 0.1, 3),
	('roads', 'c', 'd', 3, 4);
INSERT INTO recommender.datasets VALUES
	('music', '2026-12-24 19:30:41.356612+00'),
	('roads', '2026-12-24 19:30:43.425324+00');
INSERT INTO recommender.edges_1 VALUES
	(1, 0, 3, 2, 0.4),
	(1, 0, 2, 3, 0.5454545454545454),
	(1, 0, 1, 4, 0.7272727272727273),
	(1, 0, 4, 2, 0.4),
	(1, 1, 3, 2, 0.4444444444444444),
	(1, 1, 2, 3, 0.6),
	(1, 2, 3, 2, 0.4444444444444444),
	(1, 3, 4, 3, 0.75);
INSERT INTO recommender.edges_2 VALUES
	(2, 0, 3, 2, 0.21052631578947367),
	(2, 0, 2, 3, 0.3),
	(2, 0, 1, 4, 0.4),
	(2, 0, 4, 2, 0.21052631578947367),
	(2, 1, 3, 2, 0.2222222222222222),
	(2, 1, 2, 3, 0.3157894736842105),
	(2, 2, 3, 2, 0.2222222222222222),
	(2, 3, 4, 3, 0.35294117647058826);
INSERT INTO recommender.edges_3 VALUES
	(3, 0, 3, 2, 0.4),
	(3, 0, 2, 3, 0.5454545454545454),
	(3, 0, 1, 4, 0.7272727272727273),
	(3, 0, 4, 2, 0.4),
	(3, 1, 3, 2, 0.4444444444444444),
	(3, 1, 2, 3, 0.6),
	(3, 2, 3, 2, 0.4444444444444444),
	(3, 3, 4, 3, 0.75);
INSERT INTO recommender.edges_4 VALUES
	(4, 0, 3, 2, 0.4),
	(4, 0, 2, 3, 0.5454545454545454),
	(4, 0, 1, 4, 0.7272727272727273),
	(4, 0, 4, 2, 0.4),
	(4, 1, 3, 2, 0.4444444444444444),
	(4, 1, 2, 3, 0.6),
	(4, 2, 3, 2, 0.4444444444444444),
	(4, 3, 4, 3, 0.75);
INSERT INTO recommender.edges_5 VALUES
	(5, 0, 1, 0, 1),
	(5, 1, 2, 0, 0.1),
	(5, 2, 3, 0, 3);
INSERT INTO recommender.edges_6 VALUES
	(6, 0, 3, 2, 0.4),
	(6, 0, 2, 3, 0.5454545454545454),
	(6, 0, 1, 4, 0.7272727272727273),
	(6, 0, 4, 2, 0.4),
	(6, 1, 3, 2, 0.4444444444444444),
	(6, 1, 2, 3, 0.6),
	(6, 2, 3, 2, 0.4444444444444444),
	(6, 3, 4, 3, 0.75);
INSERT INTO recommender.edges_7 VALUES
	(7, 0, 3, 2, 0.4),
	(7, 0, 2, 3, 0.5454545454545454),
	(7, 0, 1, 4, 0.7272727272727273),
	(7, 0, 4, 2, 0.4),
	(7, 1, 3, 2, 0.4444444444444444),
	(7, 1, 2, 3, 0.6),
	(7, 2, 3, 2, 0.4444444444444444),
	(7, 3, 4, 3, 0.75);
INSERT INTO recommender.edges_8 VALUES
	(8, 0, 3, 2, 0.4),
	(8, 0, 2, 3, 0.5454545454545454),
	(8, 0, 1, 4, 0.7272727272727273),
	(8, 0, 4, 2, 0.4),
	(8, 1, 3, 2, 0.4444444444444444),
	(8, 1, 2, 3, 0.6),
	(8, 2, 3, 2, 0.4444444444444444),
	(8, 3, 4, 3, 0.75);
INSERT INTO recommender.graphs VALUES
	(1, 'paper', '4d061509751a976fbb73ab30bef47d332420aba027315bc665876a29d736d247', false, 6, 8, '2026-12-24 19:30:46.679611+00'),
	(2, 'paper', 'db4711b163353870739874aab93344564e23f973035e605dd16e3dacad5cf6d3', false, 6, 8, '2026-12-24 19:30:49.716946+00'),
	(3, 'radio', '4d061509751a976fbb73ab30bef47d332420aba027315bc665876a29d736d247', false, 6, 8, '2026-12-24 19:30:53.561129+00'),
	(4, 'mix', '4d061509751a976fbb73ab30bef47d332420aba027315bc665876a29d736d247', false, 6, 8, '2026-12-24 19:31:58.69443+00'),
	(5, 'route', '496d97ac74fea92bea3085ac07676863c29310b3f5b6724da6bca7fde199d4d1', false, 4, 3, '2026-12-24 19:32:01.894821+00'),
	(6, 'extend', '4d061509751a976fbb73ab30bef47d332420aba027315bc665876a29d736d247', false, 6, 8, '2026-12-24 19:32:16.177307+00'),
	(7, 'bands', '4d061509751a976fbb73ab30bef47d332420aba027315bc665876a29d736d247', false, 6, 8, '2026-12-24 19:32:19.994553+00'),
	(8, 'next', '4d061509751a976fbb73ab30bef47d332420aba027315bc665876a29d736d247', false, 6, 8, '2026-12-24 19:32:22.961497+00');
INSERT INTO recommender.items VALUES
	('music', 'a', 'It''s a', '{"artist": "Band True"}'),
	('music', 'b', 'It''s b', '{"artist": "Band True"}'),
	('music', 'c', 'It''s c', '{"artist": "Band False"}'),
	('music', 'd', 'It''s d', '{"artist": "Band False"}'),
	('music', 'e', 'It''s e', '{"artist": "Band False"}'),
	('music', 'é', 'It''s é', '{"artist": "Band False"}');
INSERT INTO recommender.nodes_1 VALUES
	(1, 0, 'a'),
	(1, 1, 'b'),
	(1, 2, 'c'),
	(1, 3, 'd'),
	(1, 4, 'e'),
	(1, 5, 'é');
INSERT INTO recommender.nodes_2 VALUES
	(2, 0, 'a'),
	(2, 1, 'b'),
	(2, 2, 'c'),
	(2, 3, 'd'),
	(2, 4, 'e'),
	(2, 5, 'é');
INSERT INTO recommender.nodes_3 VALUES
	(3, 0, 'a'),
	(3, 1, 'b'),
	(3, 2, 'c'),
	(3, 3, 'd'),
	(3, 4, 'e'),
	(3, 5, 'é');
INSERT INTO recommender.nodes_4 VALUES
	(4, 0, 'a'),
	(4, 1, 'b'),
	(4, 2, 'c'),
	(4, 3, 'd'),
	(4, 4, 'e'),
	(4, 5, 'é');
INSERT INTO recommender.nodes_5 VALUES
	(5, 0, 'a'),
	(5, 1, 'b'),
	(5, 2, 'c'),
	(5, 3, 'd');
INSERT INTO recommender.nodes_6 VALUES
	(6, 0, 'a'),
	(6, 1, 'b'),
	(6, 2, 'c'),
	(6, 3, 'd'),
	(6, 4, 'e'),
	(6, 5, 'é');
INSERT INTO recommender.nodes_7 VALUES
	(7, 0, 'a'),
	(7, 1, 'b'),
	(7, 2, 'c'),
	(7, 3, 'd'),
	(7, 4, 'e'),
	(7, 5, 'é');
INSERT INTO recommender.nodes_8 VALUES
	(8, 0, 'a'),
	(8, 1, 'b'),
	(8, 2, 'c'),
	(8, 3, 'd'),
	(8, 4, 'e'),
	(8, 5, 'é');
INSERT INTO recommender.path_history VALUES
	('paper', 1, '2026-12-24 19:30:46.798845+00', NULL, NULL, 1, '{a,b,c}', 2, 1.3272727272727272, 1.3272727272727272, 1.3272727272727272, 1, true, 'heavypath', '{0.7272727272727273,0.6}', false, 1, NULL, NULL),
	('paper', 1, '2026-12-24 19:30:46.798845+00', NULL, NULL, 2, '{b,a,c}', 2, 1.2727272727272727, 1.2727272727272727, 1.2727272727272727, 1, true, 'heavypath', '{0.7272727272727273,0.5454545454545454}', false, 2, NULL, NULL),
	('paper', 2, '2026-12-24 19:30:49.803963+00', NULL, NULL, 1, '{a,b,d,e}', 3, 0.9751633986928105, 0.9751633986928105, 0.9751633986928105, 1, true, 'heavypath', '{0.4,0.2222222222222222,0.35294117647058826}', false, 10001, NULL, NULL),
	('paper', 2, '2026-12-24 19:30:49.803963+00', NULL, NULL, 2, '{b,a,e,d}', 3, 0.9634674922600619, 0.9634674922600619, 0.9634674922600619, 1, true, 'heavypath', '{0.4,0.21052631578947367,0.35294117647058826}', false, 10002, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'a', NULL, 1, '{a,b,c}', 2, 1.3272727272727272, 6.418181818181818, 6.418181818181818, 1, true, 'auto', '{0.7272727272727273,0.6}', false, 20001, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'b', NULL, 1, '{b,a,c}', 2, 1.2727272727272727, 6.581818181818182, 6.581818181818182, 1, true, 'auto', '{0.7272727272727273,0.5454545454545454}', false, 20002, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'c', NULL, 1, '{c,b,a}', 2, 1.3272727272727272, 5.909090909090909, 5.909090909090909, 1, true, 'auto', '{0.6,0.7272727272727273}', false, 20003, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'd', NULL, 1, '{d,e,a}', 2, 1.15, 5.75, 5.75, 1, true, 'auto', '{0.75,0.4}', false, 20004, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'e', NULL, 1, '{e,d,a}', 2, 1.15, 5.75, 5.75, 1, true, 'auto', '{0.75,0.4}', false, 20005, NULL, NULL),
	('mix', 4, '2026-12-24 19:31:59.557621+00', NULL, 'u0', 1, '{a,d}', 1, 0.4, 6.040848839269893, 6.040848839269893, 1, true, 'auto', '{0.4}', false, 30001, NULL, NULL),
	('mix', 4, '2026-12-24 19:31:59.557621+00', NULL, 'u1', 1, '{a,d}', 1, 0.4, 6.040848839269892, 6.040848839269892, 1, true, 'auto', '{0.4}', false, 30002, NULL, NULL),
	('mix', 4, '2026-12-24 19:31:59.557621+00', NULL, 'u2', 1, '{a,d}', 1, 0.4, 6.040848839269892, 6.040848839269892, 1, true, 'auto', '{0.4}', false, 30003, NULL, NULL),
	('route', 5, '2026-12-24 19:32:13.455561+00', NULL, NULL, 1, '{c,b,a}', 2, 1.1, 1.1, 1.1, 1, true, 'auto', '{0.1,1}', false, 40001, NULL, NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u0', 1, '{e,d}', 1, 0.75, 4.739550679205853, 4.739550679205853, 1, true, 'auto', '{0.75}', false, 50001, '0', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u0', 1, '{c,d}', 1, 0.4444444444444444, 6.098156164822831, 6.098156164822831, 1, true, 'auto', '{0.4444444444444444}', false, 50002, '3', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u0', 1, '{a,c}', 1, 0.5454545454545454, 5.94601571268238, 5.94601571268238, 1, true, 'auto', '{0.5454545454545454}', false, 50003, '6', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u1', 1, '{d,e}', 1, 0.75, 4.783995123650297, 4.783995123650297, 1, true, 'auto', '{0.75}', false, 50004, '1', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u1', 1, '{a,b}', 1, 0.7272727272727273, 6.1008463008463005, 6.1008463008463005, 1, true, 'auto', '{0.7272727272727273}', false, 50005, '4', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u1', 1, '{b,a}', 1, 0.7272727272727273, 5.909090909090909, 5.909090909090909, 1, true, 'auto', '{0.7272727272727273}', false, 50006, '7', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u2', 1, '{e,é}', 1, 0, 0, 'Infinity', 0, false, 'fallback', '{0}', true, 50007, '2', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u2', 1, '{b,c}', 1, 0.6, 0.6, 'Infinity', 0, false, 'fallback', '{0.6}', true, 50008, '5', NULL),
	('bands', 7, '2026-12-24 19:32:21.017374+00', NULL, NULL, 1, '{a,b}', 1, 0.7272727272727273, 0.7272727272727273, 0.7272727272727273, 1, true, 'auto', '{0.7272727272727273}', false, 60001, NULL, 'Band True'),
	('bands', 7, '2026-12-24 19:32:21.017374+00', NULL, NULL, 1, '{d,e}', 1, 0.75, 0.75, 0.75, 1, true, 'auto', '{0.75}', false, 60002, NULL, 'Band False');
INSERT INTO recommender.publications VALUES
	('paper', 2, '2026-12-24 19:30:49.803963+00', 2),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 3),
	('mix', 4, '2026-12-24 19:31:59.557621+00', 4),
	('route', 5, '2026-12-24 19:32:13.455561+00', 5),
	('extend', 6, '2026-12-24 19:32:17.290237+00', 6),
	('bands', 7, '2026-12-24 19:32:21.017374+00', 7),
	('next', 8, '2026-12-24 19:32:23.000438+00', 8);
INSERT INTO recommender.recommended_paths VALUES
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'a', NULL, 1, '{a,b,c}', 2, 1.3272727272727272, 6.418181818181818, 6.418181818181818, 1, true, 'auto', '{0.7272727272727273,0.6}', false, 20001, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'b', NULL, 1, '{b,a,c}', 2, 1.2727272727272727, 6.581818181818182, 6.581818181818182, 1, true, 'auto', '{0.7272727272727273,0.5454545454545454}', false, 20002, NULL, NULL),
	('paper', 2, '2026-12-24 19:30:49.803963+00', NULL, NULL, 1, '{a,b,d,e}', 3, 0.9751633986928105, 0.9751633986928105, 0.9751633986928105, 1, true, 'heavypath', '{0.4,0.2222222222222222,0.35294117647058826}', false, 10001, NULL, NULL),
	('paper', 2, '2026-12-24 19:30:49.803963+00', NULL, NULL, 2, '{b,a,e,d}', 3, 0.9634674922600619, 0.9634674922600619, 0.9634674922600619, 1, true, 'heavypath', '{0.4,0.21052631578947367,0.35294117647058826}', false, 10002, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'c', NULL, 1, '{c,b,a}', 2, 1.3272727272727272, 5.909090909090909, 5.909090909090909, 1, true, 'auto', '{0.6,0.7272727272727273}', false, 20003, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'd', NULL, 1, '{d,e,a}', 2, 1.15, 5.75, 5.75, 1, true, 'auto', '{0.75,0.4}', false, 20004, NULL, NULL),
	('radio', 3, '2026-12-24 19:31:55.988862+00', 'e', NULL, 1, '{e,d,a}', 2, 1.15, 5.75, 5.75, 1, true, 'auto', '{0.75,0.4}', false, 20005, NULL, NULL),
	('mix', 4, '2026-12-24 19:31:59.557621+00', NULL, 'u0', 1, '{a,d}', 1, 0.4, 6.040848839269893, 6.040848839269893, 1, true, 'auto', '{0.4}', false, 30001, NULL, NULL),
	('mix', 4, '2026-12-24 19:31:59.557621+00', NULL, 'u1', 1, '{a,d}', 1, 0.4, 6.040848839269892, 6.040848839269892, 1, true, 'auto', '{0.4}', false, 30002, NULL, NULL),
	('mix', 4, '2026-12-24 19:31:59.557621+00', NULL, 'u2', 1, '{a,d}', 1, 0.4, 6.040848839269892, 6.040848839269892, 1, true, 'auto', '{0.4}', false, 30003, NULL, NULL),
	('route', 5, '2026-12-24 19:32:13.455561+00', NULL, NULL, 1, '{c,b,a}', 2, 1.1, 1.1, 1.1, 1, true, 'auto', '{0.1,1}', false, 40001, NULL, NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u0', 1, '{e,d}', 1, 0.75, 4.739550679205853, 4.739550679205853, 1, true, 'auto', '{0.75}', false, 50001, '0', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u0', 1, '{c,d}', 1, 0.4444444444444444, 6.098156164822831, 6.098156164822831, 1, true, 'auto', '{0.4444444444444444}', false, 50002, '3', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u0', 1, '{a,c}', 1, 0.5454545454545454, 5.94601571268238, 5.94601571268238, 1, true, 'auto', '{0.5454545454545454}', false, 50003, '6', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u1', 1, '{d,e}', 1, 0.75, 4.783995123650297, 4.783995123650297, 1, true, 'auto', '{0.75}', false, 50004, '1', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u1', 1, '{a,b}', 1, 0.7272727272727273, 6.1008463008463005, 6.1008463008463005, 1, true, 'auto', '{0.7272727272727273}', false, 50005, '4', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u1', 1, '{b,a}', 1, 0.7272727272727273, 5.909090909090909, 5.909090909090909, 1, true, 'auto', '{0.7272727272727273}', false, 50006, '7', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u2', 1, '{e,é}', 1, 0, 0, 'Infinity', 0, false, 'fallback', '{0}', true, 50007, '2', NULL),
	('extend', 6, '2026-12-24 19:32:17.290237+00', NULL, 'u2', 1, '{b,c}', 1, 0.6, 0.6, 'Infinity', 0, false, 'fallback', '{0.6}', true, 50008, '5', NULL),
	('bands', 7, '2026-12-24 19:32:21.017374+00', NULL, NULL, 1, '{d,e}', 1, 0.75, 0.75, 0.75, 1, true, 'auto', '{0.75}', false, 60001, NULL, 'Band False'),
	('bands', 7, '2026-12-24 19:32:21.017374+00', NULL, NULL, 1, '{a,b}', 1, 0.7272727272727273, 0.7272727272727273, 0.7272727272727273, 1, true, 'auto', '{0.7272727272727273}', false, 60002, NULL, 'Band True');
INSERT INTO recommender.run_filters VALUES
	(1, NULL, '{a,b,c,d,e,é}'),
	(2, NULL, '{a,b,c,d,e,é}'),
	(3, NULL, '{a,b,c,d,e,é}'),
	(4, NULL, '{a,b,c,d,e,é}'),
	(6, NULL, '{a,b,c,d,e,é}'),
	(7, NULL, '{a,b,c,d,e,é}'),
	(8, '\x37', '{a,b,c,e,é}');
INSERT INTO recommender.run_items VALUES
	(1, 'a', 'It''s a', '{"artist": "Band True"}', 0),
	(1, 'b', 'It''s b', '{"artist": "Band True"}', 1),
	(1, 'c', 'It''s c', '{"artist": "Band False"}', 2),
	(2, 'a', 'It''s a', '{"artist": "Band True"}', 0),
	(2, 'b', 'It''s b', '{"artist": "Band True"}', 1),
	(2, 'd', 'It''s d', '{"artist": "Band False"}', 3),
	(2, 'e', 'It''s e', '{"artist": "Band False"}', 4),
	(3, 'a', 'It''s a', '{"artist": "Band True"}', 0),
	(3, 'b', 'It''s b', '{"artist": "Band True"}', 1),
	(3, 'c', 'It''s c', '{"artist": "Band False"}', 2),
	(3, 'd', 'It''s d', '{"artist": "Band False"}', 3),
	(3, 'e', 'It''s e', '{"artist": "Band False"}', 4),
	(4, 'a', 'It''s a', '{"artist": "Band True"}', 0),
	(4, 'd', 'It''s d', '{"artist": "Band False"}', 3),
	(5, 'c', NULL, '{}', 2),
	(5, 'b', NULL, '{}', 1),
	(5, 'a', NULL, '{}', 0),
	(6, 'e', 'It''s e', '{"artist": "Band False"}', 4),
	(6, 'd', 'It''s d', '{"artist": "Band False"}', 3),
	(6, 'c', 'It''s c', '{"artist": "Band False"}', 2),
	(6, 'a', 'It''s a', '{"artist": "Band True"}', 0),
	(6, 'b', 'It''s b', '{"artist": "Band True"}', 1),
	(6, 'é', 'It''s é', '{"artist": "Band False"}', 5),
	(7, 'a', 'It''s a', '{"artist": "Band True"}', 0),
	(7, 'b', 'It''s b', '{"artist": "Band True"}', 1),
	(7, 'd', 'It''s d', '{"artist": "Band False"}', 3),
	(7, 'e', 'It''s e', '{"artist": "Band False"}', 4);
INSERT INTO recommender.runs VALUES
	(3, 'radio', 'succeeded', '{"next": {"decay": 0.7, "memory": 10, "neighbours": 100, "repeat_bonus": 0.05}, "graph": {"nearest": 10}, "paths": {"gap": 0.0, "per": "item", "size": 3, "top_k": 1, "access": "database", "effort": 1.0, "fallback": false, "aggregate": "sum", "algorithm": "auto", "objective": "heaviest", "candidates": 100, "time_limit": 60.0, "max_buffered": 1000000}, "rules": {"same": [], "where": {}, "budget": {}, "exclude": [], "include": [], "max_per": {"artist": 2}, "spacing": {}, "rest_runs": 0, "known_only": false, "distinct_by": []}, "scores": {"closeness": 4.0, "attributes": {}, "popularity": 0.0}, "source": {"dataset": "music"}, "publish": {"min_share": 0.5}, "cohesion": {"decay": 0.9, "shrink": 0.0, "damping": 0.0, "measure": "dice", "reverse": 0.3, "directed": false, "min_users": 1, "smoothing": 10.0, "min_weight": 0.1, "min_support": 2, "max_session_size": 10000}, "personal": {"decay": 1.0, "memory": 50, "new_share": 0.5}, "timezone": "UTC", "retention": {"runs": 14, "graphs": 2}, "scheduler": {"retries": 3, "timeout": "6h", "retry_delay": "1m", "stale_after": "2h"}}', '2026-12-24 19:30:53.083704+00', '2026-12-24 19:31:56.002243+00', NULL, NULL, NULL, NULL, 3, '[{"name": "read", "counts": {"plays": 26, "sessions": 9, "items_matched": 6, "items_described": 6}, "seconds": 0.218}, {"name": "graph", "counts": {"edges": 8, "items": 6}, "seconds": 0.17}, {"name": "search", "counts": {"lists": 5, "seeds": 6, "compile_seconds": 61, "seeds_without_a_list": 1}, "seconds": 1.469}, {"name": "publish", "counts": {"lists": 5}, "seconds": 0.035}, {"name": "prune", "counts": {}, "seconds": 0.036}]', '{"1 of 6 seeds got no list: 1 without an edge (such as ''é'')."}', 5, NULL),
	(4, 'mix', 'succeeded', '{"next": {"decay": 0.7, "memory": 10, "neighbours": 100, "repeat_bonus": 0.05}, "graph": {"nearest": 10}, "paths": {"gap": 0.0, "per": "user", "size": 2, "top_k": 1, "access": "database", "effort": 1.0, "fallback": false, "aggregate": "sum", "algorithm": "auto", "objective": "heaviest", "candidates": 100, "time_limit": 60.0, "max_buffered": 1000000}, "rules": {"same": [], "where": {}, "budget": {}, "exclude": [], "include": [], "max_per": {}, "spacing": {}, "rest_runs": 0, "known_only": false, "distinct_by": []}, "scores": {"closeness": 4.0, "attributes": {}, "popularity": 0.0}, "source": {"dataset": "music"}, "publish": {"min_share": 0.5}, "cohesion": {"decay": 0.9, "shrink": 0.0, "damping": 0.0, "measure": "dice", "reverse": 0.3, "directed": false, "min_users": 1, "smoothing": 10.0, "min_weight": 0.1, "min_support": 2, "max_session_size": 10000}, "personal": {"decay": 1.0, "memory": 50, "new_share": 0.0}, "timezone": "UTC", "retention": {"runs": 14, "graphs": 2}, "scheduler": {"retries": 3, "timeout": "6h", "retry_delay": "1m", "stale_after": "2h"}}', '2026-12-24 19:31:58.599208+00', '2026-12-24 19:31:59.572295+00', NULL, NULL, NULL, NULL, 4, '[{"name": "read", "counts": {"plays": 26, "sessions": 9, "items_matched": 6, "items_described": 6}, "seconds": 0.039}, {"name": "graph", "counts": {"edges": 8, "items": 6}, "seconds": 0.833}, {"name": "search", "counts": {"lists": 3, "users": 3, "users_without_a_list": 0}, "seconds": 0.026}, {"name": "publish", "counts": {"lists": 3}, "seconds": 0.029}, {"name": "prune", "counts": {}, "seconds": 0.044}]', '{}', 3, NULL),
	(1, 'paper', 'succeeded', '{"next": {"decay": 0.7, "memory": 10, "neighbours": 100, "repeat_bonus": 0.05}, "graph": {"nearest": 10}, "paths": {"gap": 0.0, "top_k": 2, "access": "database", "effort": 1.0, "length": 2, "fallback": false, "aggregate": "sum", "algorithm": "heavypath", "objective": "heaviest", "candidates": 100, "time_limit": 60.0, "max_buffered": 1000000}, "rules": {"same": [], "where": {}, "budget": {}, "exclude": [], "include": [], "max_per": {}, "spacing": {}, "rest_runs": 0, "known_only": false, "distinct_by": []}, "scores": {"closeness": 4.0, "attributes": {}, "popularity": 0.0}, "source": {"dataset": "music"}, "publish": {"min_share": 0.5}, "cohesion": {"decay": 0.9, "shrink": 0.0, "damping": 0.0, "measure": "dice", "reverse": 0.3, "directed": false, "min_users": 1, "smoothing": 10.0, "min_weight": 0.1, "min_support": 2, "max_session_size": 10000}, "personal": {"decay": 1.0, "memory": 50, "new_share": 0.5}, "schedule": "@daily", "timezone": "UTC", "retention": {"runs": 14, "graphs": 2}, "scheduler": {"retries": 3, "timeout": "6h", "retry_delay": "1m", "stale_after": "2h"}}', '2026-12-24 19:30:46.50325+00', '2026-12-24 19:30:46.804993+00', NULL, NULL, NULL, NULL, 1, '[{"name": "read", "counts": {"plays": 26, "sessions": 9, "items_matched": 6, "items_described": 6}, "seconds": 0.077}, {"name": "graph", "counts": {"edges": 8, "items": 6}, "seconds": 0.066}, {"name": "search", "counts": {"lists": 2, "edge_reads": 18, "paths_built": 8}, "seconds": 0.043}, {"name": "publish", "counts": {"lists": 2}, "seconds": 0.024}, {"name": "prune", "counts": {}, "seconds": 0.081}]', '{"All of the steps rest on at most 5 sessions, and may be chance. For better attested ones, raise cohesion.shrink (now 0) or cohesion.min_support, or import more plays."}', 2, NULL),
	(2, 'paper', 'succeeded', '{"next": {"decay": 0.7, "memory": 10, "neighbours": 100, "repeat_bonus": 0.05}, "graph": {"nearest": 10}, "paths": {"gap": 0.0, "top_k": 2, "access": "database", "effort": 1.0, "length": 3, "fallback": false, "aggregate": "sum", "algorithm": "heavypath", "objective": "heaviest", "candidates": 100, "time_limit": 60.0, "max_buffered": 1000000}, "rules": {"same": [], "where": {}, "budget": {}, "exclude": [], "include": [], "max_per": {}, "spacing": {}, "rest_runs": 0, "known_only": false, "distinct_by": []}, "scores": {"closeness": 4.0, "attributes": {}, "popularity": 0.0}, "source": {"dataset": "music"}, "publish": {"min_share": 0.5}, "cohesion": {"decay": 0.9, "shrink": 9.0, "damping": 0.0, "measure": "dice", "reverse": 0.3, "directed": false, "min_users": 1, "smoothing": 10.0, "min_weight": 0.1, "min_support": 2, "max_session_size": 10000}, "personal": {"decay": 1.0, "memory": 50, "new_share": 0.5}, "schedule": "@daily", "timezone": "UTC", "retention": {"runs": 14, "graphs": 2}, "scheduler": {"retries": 3, "timeout": "6h", "retry_delay": "1m", "stale_after": "2h"}}', '2026-12-24 19:30:49.627958+00', '2026-12-24 19:30:49.809289+00', NULL, NULL, NULL, NULL, 2, '[{"name": "read", "counts": {"plays": 26, "sessions": 9, "items_matched": 6, "items_described": 6}, "seconds": 0.039}, {"name": "graph", "counts": {"edges": 8, "items": 6}, "seconds": 0.033}, {"name": "search", "counts": {"lists": 2, "edge_reads": 75, "paths_built": 30}, "seconds": 0.026}, {"name": "publish", "counts": {"lists": 2}, "seconds": 0.032}, {"name": "prune", "counts": {}, "seconds": 0.065}]', '{"All of the steps rest on at most 5 sessions, and may be chance. For better attested ones, raise cohesion.shrink (now 9) or cohesion.min_support, or import more plays."}', 2, NULL),
	(5, 'route', 'succeeded', '{"next": {"decay": 0.7, "memory": 10, "neighbours": 100, "repeat_bonus": 0.05}, "graph": {"nearest": 10}, "paths": {"gap": 0.0, "top_k": 1, "access": "database", "effort": 1.0, "length": 2, "fallback": false, "aggregate": "sum", "algorithm": "auto", "objective": "lightest", "candidates": 100, "time_limit": 60.0, "max_buffered": 1000000}, "rules": {"same": [], "where": {}, "budget": {}, "exclude": [], "include": [], "max_per": {}, "spacing": {}, "rest_runs": 0, "known_only": false, "distinct_by": []}, "scores": {"closeness": 4.0, "attributes": {}, "popularity": 0.0}, "source": {"dataset": "roads"}, "publish": {"min_share": 0.5}, "cohesion": {"decay": 0.9, "shrink": 0.0, "damping": 0.0, "measure": "dice", "reverse": 0.3, "directed": false, "min_users": 1, "smoothing": 10.0, "min_weight": 0.1, "min_support": 2, "max_session_size": 10000}, "personal": {"decay": 1.0, "memory": 50, "new_share": 0.5}, "timezone": "UTC", "retention": {"runs": 14, "graphs": 2}, "scheduler": {"retries": 3, "timeout": "6h", "retry_delay": "1m", "stale_after": "2h"}}', '2026-12-24 19:32:01.789151+00', '2026-12-24 19:32:13.460598+00', NULL, NULL, NULL, NULL, 5, '[{"name": "read", "counts": {"edges": 4, "items_described": 0}, "seconds": 0.034}, {"name": "graph", "counts": {"edges": 3, "items": 4}, "seconds": 0.046}, {"name": "search", "counts": {"lists": 1, "edge_reads": 3, "paths_built": 8, "compile_seconds": 12}, "seconds": 0.369}, {"name": "publish", "counts": {"lists": 1}, "seconds": 0.021}, {"name": "prune", "counts": {}, "seconds": 0.037}]', '{"Dropped 1 repeated edge, keeping the lightest."}', 1, NULL),
	(8, 'next', 'succeeded', '{"next": {"decay": 0.7, "memory": 10, "neighbours": 100, "repeat_bonus": 0.05}, "graph": {"nearest": 10}, "paths": {"gap": 0.0, "per": "request", "top_k": 1, "access": "database", "effort": 1.0, "fallback": false, "aggregate": "sum", "algorithm": "auto", "objective": "heaviest", "candidates": 100, "time_limit": 60.0, "max_buffered": 1000000}, "rules": {"same": [], "where": {}, "budget": {}, "exclude": ["d"], "include": [], "max_per": {}, "spacing": {}, "rest_runs": 0, "known_only": false, "distinct_by": []}, "scores": {"closeness": 4.0, "attributes": {}, "popularity": 0.0}, "source": {"dataset": "music"}, "publish": {"min_share": 0.5}, "cohesion": {"decay": 0.9, "shrink": 0.0, "damping": 0.0, "measure": "dice", "reverse": 0.3, "directed": false, "min_users": 1, "smoothing": 10.0, "min_weight": 0.1, "min_support": 2, "max_session_size": 10000}, "personal": {"decay": 1.0, "memory": 50, "new_share": 0.5}, "timezone": "UTC", "retention": {"runs": 14, "graphs": 2}, "scheduler": {"retries": 3, "timeout": "6h", "retry_delay": "1m", "stale_after": "2h"}}', '2026-12-24 19:32:22.889859+00', '2026-12-24 19:32:23.004395+00', NULL, NULL, NULL, NULL, 8, '[{"name": "read", "counts": {"plays": 26, "sessions": 9, "items_matched": 6, "items_described": 6}, "seconds": 0.033}, {"name": "graph", "counts": {"edges": 8, "items": 6}, "seconds": 0.027}, {"name": "search", "counts": {"lists": 0}, "seconds": 0.002}, {"name": "publish", "counts": {"lists": 0}, "seconds": 0.017}, {"name": "prune", "counts": {}, "seconds": 0.03}]', '{}', 0, NULL),
	(7, 'bands', 'succeeded', '{"next": {"decay": 0.7, "memory": 10, "neighbours": 100, "repeat_bonus": 0.05}, "graph": {"nearest": 10}, "paths": {"gap": 0.0, "per": "group", "size": 2, "group": "artist", "top_k": 1, "access": "database", "effort": 1.0, "fallback": false, "aggregate": "sum", "algorithm": "auto", "objective": "heaviest", "candidates": 100, "time_limit": 60.0, "max_buffered": 1000000}, "rules": {"same": [], "where": {}, "budget": {}, "exclude": [], "include": [], "max_per": {}, "spacing": {}, "rest_runs": 0, "known_only": false, "distinct_by": []}, "scores": {"closeness": 4.0, "attributes": {}, "popularity": 0.0}, "source": {"dataset": "music"}, "publish": {"min_share": 0.5}, "cohesion": {"decay": 0.9, "shrink": 0.0, "damping": 0.0, "measure": "dice", "reverse": 0.3, "directed": false, "min_users": 1, "smoothing": 10.0, "min_weight": 0.1, "min_support": 2, "max_session_size": 10000}, "personal": {"decay": 1.0, "memory": 50, "new_share": 0.5}, "timezone": "UTC", "retention": {"runs": 14, "graphs": 2}, "scheduler": {"retries": 3, "timeout": "6h", "retry_delay": "1m", "stale_after": "2h"}}', '2026-12-24 19:32:19.891475+00', '2026-12-24 19:32:21.023943+00', NULL, NULL, NULL, NULL, 7, '[{"name": "read", "counts": {"plays": 26, "sessions": 9, "items_matched": 6, "items_described": 6}, "seconds": 0.043}, {"name": "graph", "counts": {"edges": 8, "items": 6}, "seconds": 0.981}, {"name": "search", "counts": {"lists": 2, "groups": 2, "groups_without_a_list": 0}, "seconds": 0.036}, {"name": "publish", "counts": {"lists": 2}, "seconds": 0.019}, {"name": "prune", "counts": {}, "seconds": 0.028}]', '{"All of the steps rest on at most 5 sessions, and may be chance. For better attested ones, raise cohesion.shrink (now 0) or cohesion.min_support, or import more plays."}', 2, NULL),
	(6, 'extend', 'succeeded', '{"next": {"decay": 0.7, "memory": 10, "neighbours": 100, "repeat_bonus": 0.05}, "graph": {"nearest": 10}, "paths": {"gap": 0.0, "per": "session", "size": 2, "top_k": 1, "access": "database", "effort": 1.0, "fallback": true, "aggregate": "sum", "algorithm": "auto", "objective": "heaviest", "candidates": 100, "time_limit": 60.0, "max_buffered": 1000000}, "rules": {"same": [], "where": {}, "budget": {}, "exclude": [], "include": [], "max_per": {}, "spacing": {}, "rest_runs": 0, "known_only": false, "distinct_by": []}, "scores": {"closeness": 4.0, "attributes": {}, "popularity": 0.0}, "source": {"dataset": "music"}, "publish": {"min_share": 0.5}, "cohesion": {"decay": 0.9, "shrink": 0.0, "damping": 0.0, "measure": "dice", "reverse": 0.3, "directed": false, "min_users": 1, "smoothing": 10.0, "min_weight": 0.1, "min_support": 2, "max_session_size": 10000}, "personal": {"decay": 1.0, "memory": 50, "new_share": 0.5}, "timezone": "UTC", "retention": {"runs": 14, "graphs": 2}, "scheduler": {"retries": 3, "timeout": "6h", "retry_delay": "1m", "stale_after": "2h"}}', '2026-12-24 19:32:16.075492+00', '2026-12-24 19:32:17.298572+00', NULL, NULL, NULL, NULL, 6, '[{"name": "read", "counts": {"plays": 26, "sessions": 9, "items_matched": 6, "items_described": 6}, "seconds": 0.037}, {"name": "graph", "counts": {"edges": 8, "items": 6}, "seconds": 1.054}, {"name": "search", "counts": {"lists": 8, "sessions": 8, "fallback_lists": 2, "sessions_without_a_list": 0}, "seconds": 0.051}, {"name": "publish", "counts": {"lists": 8}, "seconds": 0.024}, {"name": "prune", "counts": {}, "seconds": 0.036}]', '{"2 of 8 sessions got a fallback list: 2 for which no such list exists."}', 8, NULL);
INSERT INTO recommender.schedules VALUES
	('paper', '@daily (UTC)', '2026-12-24 19:32:23.499889+00', NULL, NULL, NULL);
INSERT INTO recommender.session_items VALUES
	(1, 0, NULL, 'a', 1),
	(1, 1, NULL, 'b', 2),
	(1, 2, NULL, 'c', 3),
	(1, 3, NULL, 'a', 4),
	(2, 0, NULL, 'a', 5),
	(2, 1, NULL, 'b', 6),
	(2, 2, NULL, 'c', 7),
	(3, 0, NULL, 'a', 8),
	(3, 1, NULL, 'b', 9),
	(3, 2, NULL, 'c', 10),
	(3, 3, NULL, 'd', 11),
	(4, 0, NULL, 'a', 12),
	(4, 1, NULL, 'b', 13),
	(5, 0, NULL, 'c', 14),
	(5, 1, NULL, 'd', 15),
	(5, 2, NULL, 'e', 16),
	(6, 0, NULL, 'a', 17),
	(6, 1, NULL, 'd', 18),
	(6, 2, NULL, 'e', 19),
	(7, 0, NULL, 'b', 20),
	(7, 1, NULL, 'd', 21),
	(7, 2, NULL, 'e', 22),
	(8, 0, NULL, 'c', 23),
	(8, 1, NULL, 'é', 24),
	(9, NULL, '2024-03-01 10:00:00+00', 'a', 10001),
	(9, NULL, '2024-03-01 10:04:00+00', 'e', 10002);
INSERT INTO recommender.sessions VALUES
	(1, 'music', 'u0', '0'),
	(2, 'music', 'u1', '1'),
	(3, 'music', 'u2', '2'),
	(4, 'music', 'u0', '3'),
	(5, 'music', 'u1', '4'),
	(6, 'music', 'u2', '5'),
	(7, 'music', 'u0', '6'),
	(8, 'music', 'u1', '7'),
	(9, 'music', 'u0', '');
SELECT pg_catalog.setval('recommender.dataset_edges_edge_id_seq', 10000, true);
SELECT pg_catalog.setval('recommender.graphs_id_seq', 8, true);
SELECT pg_catalog.setval('recommender.path_history_path_id_seq', 70000, true);
SELECT pg_catalog.setval('recommender.recommended_paths_path_id_seq', 70000, true);
SELECT pg_catalog.setval('recommender.runs_id_seq', 8, true);
SELECT pg_catalog.setval('recommender.session_items_play_id_seq', 20000, true);
SELECT pg_catalog.setval('recommender.sessions_id_seq', 9, true);
ALTER TABLE ONLY recommender.alembic_version
    ADD CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num);
ALTER TABLE ONLY recommender.dataset_edges
    ADD CONSTRAINT dataset_edges_pkey PRIMARY KEY (dataset, source, edge_id);
ALTER TABLE ONLY recommender.datasets
    ADD CONSTRAINT datasets_pkey PRIMARY KEY (name);
ALTER TABLE ONLY recommender.graphs
    ADD CONSTRAINT graphs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY recommender.items
    ADD CONSTRAINT items_pkey PRIMARY KEY (dataset, item);
ALTER TABLE ONLY recommender.path_history
    ADD CONSTRAINT path_history_pkey PRIMARY KEY (run_id, path_id);
ALTER TABLE ONLY recommender.publications
    ADD CONSTRAINT publications_pkey PRIMARY KEY (job);
ALTER TABLE ONLY recommender.recommended_paths
    ADD CONSTRAINT recommended_paths_pkey PRIMARY KEY (job, path_id);
ALTER TABLE ONLY recommender.run_filters
    ADD CONSTRAINT run_filters_pkey PRIMARY KEY (run_id);
ALTER TABLE ONLY recommender.run_items
    ADD CONSTRAINT run_items_pkey PRIMARY KEY (run_id, item);
ALTER TABLE ONLY recommender.runs
    ADD CONSTRAINT runs_pkey PRIMARY KEY (id);
ALTER TABLE ONLY recommender.schedules
    ADD CONSTRAINT schedules_pkey PRIMARY KEY (job);
ALTER TABLE ONLY recommender.session_items
    ADD CONSTRAINT session_items_pkey PRIMARY KEY (session_id, play_id);
ALTER TABLE ONLY recommender.sessions
    ADD CONSTRAINT sessions_by_key UNIQUE (dataset, user_key, session_key);
ALTER TABLE ONLY recommender.sessions
    ADD CONSTRAINT sessions_pkey PRIMARY KEY (id);
CREATE INDEX graph_edges_by_source ON ONLY recommender.graph_edges USING btree (source, weight, target);
CREATE INDEX edges_1_by_source ON recommender.edges_1 USING btree (source, weight, target) WITH (fillfactor='100');
CREATE INDEX graph_edges_by_target ON ONLY recommender.graph_edges USING btree (target, weight, source);
CREATE INDEX edges_1_by_target ON recommender.edges_1 USING btree (target, weight, source) WITH (fillfactor='100');
CREATE INDEX graph_edges_by_weight ON ONLY recommender.graph_edges USING btree (weight, source, target);
CREATE INDEX edges_1_by_weight ON recommender.edges_1 USING btree (weight, source, target) WITH (fillfactor='100');
CREATE INDEX edges_2_by_source ON recommender.edges_2 USING btree (source, weight, target) WITH (fillfactor='100');
CREATE INDEX edges_2_by_target ON recommender.edges_2 USING btree (target, weight, source) WITH (fillfactor='100');
CREATE INDEX edges_2_by_weight ON recommender.edges_2 USING btree (weight, source, target) WITH (fillfactor='100');
CREATE INDEX edges_3_by_source ON recommender.edges_3 USING btree (source, weight, target) WITH (fillfactor='100');
CREATE INDEX edges_3_by_target ON recommender.edges_3 USING btree (target, weight, source) WITH (fillfactor='100');
CREATE INDEX edges_3_by_weight ON recommender.edges_3 USING btree (weight, source, target) WITH (fillfactor='100');
CREATE INDEX edges_4_by_source ON recommender.edges_4 USING btree (source, weight, target) WITH (fillfactor='100');
CREATE INDEX edges_4_by_target ON recommender.edges_4 USING btree (target, weight, source) WITH (fillfactor='100');
CREATE INDEX edges_4_by_weight ON recommender.edges_4 USING btree (weight, source, target) WITH (fillfactor='100');
CREATE INDEX edges_5_by_source ON recommender.edges_5 USING btree (source, weight, target) WITH (fillfactor='100');
CREATE INDEX edges_5_by_target ON recommender.edges_5 USING btree (target, weight, source) WITH (fillfactor='100');
CREATE INDEX edges_5_by_weight ON recommender.edges_5 USING btree (weight, source, target) WITH (fillfactor='100');
CREATE INDEX edges_6_by_source ON recommender.edges_6 USING btree (source, weight, target) WITH (fillfactor='100');
CREATE INDEX edges_6_by_target ON recommender.edges_6 USING btree (target, weight, source) WITH (fillfactor='100');
CREATE INDEX edges_6_by_weight ON recommender.edges_6 USING btree (weight, source, target) WITH (fillfactor='100');
CREATE INDEX edges_7_by_source ON recommender.edges_7 USING btree (source, weight, target) WITH (fillfactor='100');
CREATE INDEX edges_7_by_target ON recommender.edges_7 USING btree (target, weight, source) WITH (fillfactor='100');
CREATE INDEX edges_7_by_weight ON recommender.edges_7 USING btree (weight, source, target) WITH (fillfactor='100');
CREATE INDEX edges_8_by_source ON recommender.edges_8 USING btree (source, weight, target) WITH (fillfactor='100');
CREATE INDEX edges_8_by_target ON recommender.edges_8 USING btree (target, weight, source) WITH (fillfactor='100');
CREATE INDEX edges_8_by_weight ON recommender.edges_8 USING btree (weight, source, target) WITH (fillfactor='100');
CREATE INDEX graph_nodes_by_item ON ONLY recommender.graph_nodes USING btree (item);
CREATE INDEX graph_nodes_by_node ON ONLY recommender.graph_nodes USING btree (node);
CREATE INDEX nodes_1_by_item ON recommender.nodes_1 USING btree (item);
CREATE INDEX nodes_1_by_node ON recommender.nodes_1 USING btree (node);
CREATE INDEX nodes_2_by_item ON recommender.nodes_2 USING btree (item);
CREATE INDEX nodes_2_by_node ON recommender.nodes_2 USING btree (node);
CREATE INDEX nodes_3_by_item ON recommender.nodes_3 USING btree (item);
CREATE INDEX nodes_3_by_node ON recommender.nodes_3 USING btree (node);
CREATE INDEX nodes_4_by_item ON recommender.nodes_4 USING btree (item);
CREATE INDEX nodes_4_by_node ON recommender.nodes_4 USING btree (node);
CREATE INDEX nodes_5_by_item ON recommender.nodes_5 USING btree (item);
CREATE INDEX nodes_5_by_node ON recommender.nodes_5 USING btree (node);
CREATE INDEX nodes_6_by_item ON recommender.nodes_6 USING btree (item);
CREATE INDEX nodes_6_by_node ON recommender.nodes_6 USING btree (node);
CREATE INDEX nodes_7_by_item ON recommender.nodes_7 USING btree (item);
CREATE INDEX nodes_7_by_node ON recommender.nodes_7 USING btree (node);
CREATE INDEX nodes_8_by_item ON recommender.nodes_8 USING btree (item);
CREATE INDEX nodes_8_by_node ON recommender.nodes_8 USING btree (node);
CREATE INDEX path_history_by_group ON recommender.path_history USING btree (run_id, group_key, rank) WHERE (group_key IS NOT NULL);
CREATE INDEX path_history_by_run ON recommender.path_history USING btree (run_id, seed_item, user_key, rank);
CREATE INDEX path_history_by_session ON recommender.path_history USING btree (run_id, session_key, rank) WHERE (session_key IS NOT NULL);
CREATE INDEX recommended_paths_by_group ON recommender.recommended_paths USING btree (job, group_key, rank) WHERE (group_key IS NOT NULL);
CREATE INDEX recommended_paths_by_seed ON recommender.recommended_paths USING btree (job, seed_item, rank);
CREATE INDEX recommended_paths_by_session ON recommender.recommended_paths USING btree (job, session_key, rank) WHERE (session_key IS NOT NULL);
CREATE INDEX recommended_paths_by_user ON recommender.recommended_paths USING btree (job, user_key, rank);
CREATE INDEX runs_by_job ON recommender.runs USING btree (job, id);
ALTER INDEX recommender.graph_edges_by_source ATTACH PARTITION recommender.edges_1_by_source;
ALTER INDEX recommender.graph_edges_by_target ATTACH PARTITION recommender.edges_1_by_target;
ALTER INDEX recommender.graph_edges_by_weight ATTACH PARTITION recommender.edges_1_by_weight;
ALTER INDEX recommender.graph_edges_by_source ATTACH PARTITION recommender.edges_2_by_source;
ALTER INDEX recommender.graph_edges_by_target ATTACH PARTITION recommender.edges_2_by_target;
ALTER INDEX recommender.graph_edges_by_weight ATTACH PARTITION recommender.edges_2_by_weight;
ALTER INDEX recommender.graph_edges_by_source ATTACH PARTITION recommender.edges_3_by_source;
ALTER INDEX recommender.graph_edges_by_target ATTACH PARTITION recommender.edges_3_by_target;
ALTER INDEX recommender.graph_edges_by_weight ATTACH PARTITION recommender.edges_3_by_weight;
ALTER INDEX recommender.graph_edges_by_source ATTACH PARTITION recommender.edges_4_by_source;
ALTER INDEX recommender.graph_edges_by_target ATTACH PARTITION recommender.edges_4_by_target;
ALTER INDEX recommender.graph_edges_by_weight ATTACH PARTITION recommender.edges_4_by_weight;
ALTER INDEX recommender.graph_edges_by_source ATTACH PARTITION recommender.edges_5_by_source;
ALTER INDEX recommender.graph_edges_by_target ATTACH PARTITION recommender.edges_5_by_target;
ALTER INDEX recommender.graph_edges_by_weight ATTACH PARTITION recommender.edges_5_by_weight;
ALTER INDEX recommender.graph_edges_by_source ATTACH PARTITION recommender.edges_6_by_source;
ALTER INDEX recommender.graph_edges_by_target ATTACH PARTITION recommender.edges_6_by_target;
ALTER INDEX recommender.graph_edges_by_weight ATTACH PARTITION recommender.edges_6_by_weight;
ALTER INDEX recommender.graph_edges_by_source ATTACH PARTITION recommender.edges_7_by_source;
ALTER INDEX recommender.graph_edges_by_target ATTACH PARTITION recommender.edges_7_by_target;
ALTER INDEX recommender.graph_edges_by_weight ATTACH PARTITION recommender.edges_7_by_weight;
ALTER INDEX recommender.graph_edges_by_source ATTACH PARTITION recommender.edges_8_by_source;
ALTER INDEX recommender.graph_edges_by_target ATTACH PARTITION recommender.edges_8_by_target;
ALTER INDEX recommender.graph_edges_by_weight ATTACH PARTITION recommender.edges_8_by_weight;
ALTER INDEX recommender.graph_nodes_by_item ATTACH PARTITION recommender.nodes_1_by_item;
ALTER INDEX recommender.graph_nodes_by_node ATTACH PARTITION recommender.nodes_1_by_node;
ALTER INDEX recommender.graph_nodes_by_item ATTACH PARTITION recommender.nodes_2_by_item;
ALTER INDEX recommender.graph_nodes_by_node ATTACH PARTITION recommender.nodes_2_by_node;
ALTER INDEX recommender.graph_nodes_by_item ATTACH PARTITION recommender.nodes_3_by_item;
ALTER INDEX recommender.graph_nodes_by_node ATTACH PARTITION recommender.nodes_3_by_node;
ALTER INDEX recommender.graph_nodes_by_item ATTACH PARTITION recommender.nodes_4_by_item;
ALTER INDEX recommender.graph_nodes_by_node ATTACH PARTITION recommender.nodes_4_by_node;
ALTER INDEX recommender.graph_nodes_by_item ATTACH PARTITION recommender.nodes_5_by_item;
ALTER INDEX recommender.graph_nodes_by_node ATTACH PARTITION recommender.nodes_5_by_node;
ALTER INDEX recommender.graph_nodes_by_item ATTACH PARTITION recommender.nodes_6_by_item;
ALTER INDEX recommender.graph_nodes_by_node ATTACH PARTITION recommender.nodes_6_by_node;
ALTER INDEX recommender.graph_nodes_by_item ATTACH PARTITION recommender.nodes_7_by_item;
ALTER INDEX recommender.graph_nodes_by_node ATTACH PARTITION recommender.nodes_7_by_node;
ALTER INDEX recommender.graph_nodes_by_item ATTACH PARTITION recommender.nodes_8_by_item;
ALTER INDEX recommender.graph_nodes_by_node ATTACH PARTITION recommender.nodes_8_by_node;
CREATE TRIGGER not_replicated BEFORE INSERT OR DELETE OR UPDATE ON recommender.alembic_version FOR EACH ROW EXECUTE FUNCTION recommender.skip_row();
ALTER TABLE recommender.alembic_version ENABLE REPLICA TRIGGER not_replicated;
ALTER TABLE ONLY recommender.publications
    ADD CONSTRAINT publications_run_id_fkey FOREIGN KEY (run_id) REFERENCES recommender.runs(id);
ALTER TABLE ONLY recommender.runs
    ADD CONSTRAINT runs_graph_id_fkey FOREIGN KEY (graph_id) REFERENCES recommender.graphs(id) ON DELETE SET NULL;
REVOKE ALL ON FUNCTION recommender.next_items(job text, played text[], n integer, repeats boolean) FROM PUBLIC;
