-- name: type_names
select oid::bigint, typname from pg_type where oid = any (%s::oid[]);

-- name: is_loose_collation
-- A collation's name cannot be looked up without rights on its schema, but it can be compared.
select bool_or(oid::regcollation::text = pg_collation_for((select {column}::text from {rows} limit 0)))
from pg_collation where not collisdeterministic;
