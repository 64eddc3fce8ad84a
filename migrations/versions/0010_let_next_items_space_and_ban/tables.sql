create table run_groups (
    run_id bigint not null,
    item text collate "C" not null,
    place integer,
    subjects text[] not null,
    groups integer[] not null,
    gaps integer[] not null,
    primary key (run_id, item)
);
create index run_groups_by_place on run_groups (run_id, place) where place is not null;
comment on table run_groups is 'With bans or next.spacing, what next_items knows of each item.';
comment on column run_groups.run_id is 'The run''s id.';
comment on column run_groups.item is 'The item''s key.';
comment on column run_groups.place is 'Its place among the popular items that fill up an answer.';
comment on column run_groups.subjects is 'Numbers for the banned items and values that cover it.';
comment on column run_groups.groups is 'Its groups under rules.spacing and rules.distinct_by.';
comment on column run_groups.gaps is 'The spacing of each group, or 0 under distinct_by.';

-- An administrator may be the one to migrate, and the job's role must still be able to use it.
do $$
begin
    execute format(
        'alter table run_groups owner to %s',
        (select relowner::regrole from pg_class where oid = 'graph_edges'::regclass)
    );
end
$$;
