-- What an application needs to read the current lists and to call next_items. Run this with psql, as
-- whoever ran job-role.sql, after `recommender db upgrade`.
-- Then: grant recommender_consumer to your_application;

\set ON_ERROR_STOP on
begin;

do $$
begin
    if to_regrole('recommender_consumer') is null then
        create role recommender_consumer nologin;
    end if;
    -- A GRANT that is not ours to make only warns.
    if not pg_has_role(
        (select relowner from pg_class where oid = 'recommender.recommended_paths'::regclass), 'usage'
    ) then
        raise 'Run this as a member of the role that owns the tables of the schema recommender.';
    end if;
end
$$;

grant usage on schema recommender to recommender_consumer;
grant select on recommender.recommended_paths, recommender.recommended_path_items
    to recommender_consumer;
grant execute on function recommender.next_items to recommender_consumer;

commit;
