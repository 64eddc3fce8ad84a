-- name: first_spellings
-- The keys take the column's type and collation from an empty array of it. CASE drops a domain.
select (first_value(key) over (partition by key order by place))::text
from unnest(array(select case when true then {column} end from {rows} limit 0) || {keys})
    with ordinality as spelt (key, place)
order by place
offset {skipped};
