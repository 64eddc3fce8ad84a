-- name: events
select {item}, {session}, {user}, {position}, {seconds}{turn}
from {rows}
where {recent}
limit {most};

-- name: seconds_from_epoch
-- In the largest unit, from seconds to nanoseconds, that is before the year 5000.
time::float8 / case
    when abs(time::float8) < 1e11 then 1
    when abs(time::float8) < 1e14 then 1e3
    when abs(time::float8) < 1e17 then 1e6
    else 1e9
end::float8;

-- name: recent_epoch
-- A range for each unit, in whole numbers, which an index on the column can serve.
(time >= {0} and time < 100000000000
 or time >= {1} and time < 100000000000000
 or time >= {2} and time < 100000000000000000
 or time >= {3});

-- name: cutoff
-- JSON writes it in ISO 8601 and the session's time zone, whatever the style of dates.
select to_json(cutoff), date_part('epoch', cutoff)
from (select now() - make_interval(secs => %s) as cutoff) as lookback;

-- name: edges
select {source}, {target}, {weight}{costs} from {rows};

-- name: items
select {item}, {title}, {attributes} from {rows};

-- name: attributes
-- Every other column, joined by the keys of a JSON column called attributes.
(to_jsonb(given.*) {durations}) - 'item' - 'title' - 'attributes'
|| case jsonb_typeof({bundle}) when 'object' then {bundle} else '{{}}' end;

-- name: seeds
select {item} from {rows} where item is not null;

-- name: feedback
select {user}, {item}, {attribute}, {value}, {kind}, {seconds} from {rows};

-- name: two_users
-- The operators of citext may be in a schema that the role cannot use.
with users as not materialized (
    select {comparable} as own, {user} as key from {rows} where ({recent}) and {user} is not null
),
one as (select * from users limit 1)
select key from one
union all
(select key from users where own <> (select own from one) limit 1);

-- name: type_names
select oid::bigint, typname from pg_type where oid = any (%s::oid[]);

-- name: is_loose_collation
-- A collation's name cannot be looked up without rights on its schema, but it can be compared.
select bool_or(oid::regcollation::text = pg_collation_for((select {column}::text from {rows} limit 0)))
from pg_collation where not collisdeterministic;

-- name: first_spellings
-- The keys take the column's type and collation from an empty array of it. CASE drops a domain.
select (first_value(key) over (partition by key order by place))::text
from unnest(array(select case when true then {column} end from {rows} limit 0) || {keys})
    with ordinality as spelt (key, place)
order by place
offset {skipped};
