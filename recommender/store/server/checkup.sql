-- name: server
select current_setting('server_version'), user,
       case when pg_is_in_recovery() then date_part('epoch', now() - pg_last_xact_replay_timestamp()) end;

-- name: timeouts
select name, current_setting(name)
from unnest(array[
    'statement_timeout', 'transaction_timeout', 'idle_in_transaction_session_timeout', 'lock_timeout'
]) as name
where current_setting(name, true) <> '0';

-- name: standby_patience
select quote_ident(user),
       case when pg_is_in_recovery() and not current_setting('hot_standby_feedback')::boolean
            then nullif(current_setting('max_standby_streaming_delay'), '-1') end;

-- name: missing_privileges
select action, format('GRANT %s ON DATABASE %I TO %I;', privilege, current_database(), user)
from (
    values ('TEMPORARY', 'make temporary tables, as imports and dry runs do', true),
           ('CREATE', 'create our schema', to_regnamespace('recommender') is null)
) as needs (privilege, action, is_needed)
where is_needed and not has_database_privilege(current_database(), privilege)
union all
select 'create tables in our schema', format('GRANT USAGE, CREATE ON SCHEMA recommender TO %I;', user)
from pg_namespace
where nspname = 'recommender'
  and not (has_schema_privilege(oid, 'usage') and has_schema_privilege(oid, 'create'));
