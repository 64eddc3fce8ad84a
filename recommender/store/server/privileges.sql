-- name: on_relation
-- The message gives no schema. A table of the application's is likelier than ours of that name.
-- Through a view, it is the view's owner who must have the right.
with refused as (
    select nspname, relname, nspname = 'recommender' as is_ours, reader
    from pg_class as refused
    join pg_namespace on pg_namespace.oid = relnamespace
    cross join lateral (
        select coalesce(min(pg_get_userbyid(through.relowner)::text), user) as reader
        from pg_depend
        join pg_rewrite on classid = 'pg_rewrite'::regclass and pg_rewrite.oid = objid
        join pg_class as through on through.oid = ev_class and through.oid <> refused.oid
        where refobjid = refused.oid and has_table_privilege(through.oid, 'select')
          and not has_table_privilege(through.relowner, refused.oid, 'select')
    ) as readers
    where relname = %(name)s and relkind in ('r', 'p', 'v', 'm', 'f')
      and (has_schema_privilege(relnamespace, 'usage') or reader <> user)
      and not has_table_privilege(reader, refused.oid, 'select')
)
select case
    when is_ours then format('GRANT SELECT ON ALL TABLES IN SCHEMA recommender TO %%I;', user)
    else format('GRANT SELECT ON %%I.%%I TO %%I;', nspname, relname, reader)
end
from refused
order by is_ours, nspname;

-- name: on_schema
select format('GRANT USAGE ON SCHEMA %%I TO %%I;', nspname, user)
from pg_namespace where nspname = %(name)s and not has_schema_privilege(oid, 'usage');

-- name: on_function
select format('GRANT EXECUTE ON FUNCTION %%s TO %%I;', oid::regprocedure, user)
from pg_proc where proname = %(name)s and not has_function_privilege(oid, 'execute');

-- name: to_create
select format('GRANT CREATE ON DATABASE %%I TO %%I;', %(name)s::text, user);

-- name: for_temporary
select format('GRANT TEMPORARY ON DATABASE %%I TO %%I;', %(name)s::text, user);

-- name: of_owner
select format('GRANT %%s TO %%I;', owner::regrole, user)
from (
    select coalesce(relowner, nspowner) as owner
    from pg_namespace
    left join pg_class on relnamespace = pg_namespace.oid and relname = 'graph_edges'
    where nspname = 'recommender'
) as ours
where not pg_has_role(owner, 'usage');
