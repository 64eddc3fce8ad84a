-- The role that migrates, imports and runs jobs. Run this with psql in the database that is to hold
-- the lists, as its owner with CREATEROLE or as a superuser. Then: \password recommender
-- It does all of its work or none, and can be run again.

\set ON_ERROR_STOP on
begin;

do $$
begin
    if to_regrole('recommender') is null then
        create role recommender login;
    end if;
    -- Short of a superuser, only a member of a role may give it a schema.
    if not pg_has_role('recommender', 'usage') then
        grant recommender to current_user;
    end if;

    -- Imports and dry runs stage their rows in temporary tables.
    execute format('grant connect, temporary on database %I to recommender', current_database());
    -- A GRANT that is not ours to make only warns.
    if not (has_database_privilege('recommender', current_database(), 'connect')
            and has_database_privilege('recommender', current_database(), 'temporary')) then
        raise 'Run this as the owner of the database %.', current_database();
    end if;
end
$$;

-- It owns the schema because every graph is a table of its own.
create schema if not exists recommender authorization recommender;
grant usage, create on schema recommender to recommender;

commit;
