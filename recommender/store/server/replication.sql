-- name: role
select pg_is_in_recovery(),
       current_setting('default_transaction_read_only')::boolean,
       (select min(subname::text)
        from pg_subscription
        join pg_subscription_rel on srsubid = pg_subscription.oid
        join pg_class on pg_class.oid = srrelid
        where relnamespace = to_regnamespace('recommender'));

-- name: publications
select pubname as name, puballtables as has_all_tables, pubviaroot as is_via_root,
       pubinsert and not pubdelete as omits_deletes, tables
from pg_publication as publication
cross join lateral (
    select array(
        select tablename::text from pg_publication_tables
        where pubname = publication.pubname and schemaname = 'recommender'
    ) as tables
) as ours
where puballtables or tables <> '{}'
order by pubname;

-- name: has_all_tables
select exists (select from pg_publication where puballtables);

-- name: naming_graphs
select pubname
from pg_publication
join pg_publication_rel on prpubid = pg_publication.oid
join pg_class on pg_class.oid = prrelid
where relnamespace = to_regnamespace('recommender') and relkind = 'p';

-- name: naming_our_schema
select pubname
from pg_publication join pg_publication_namespace on pnpubid = pg_publication.oid
where pnnspid = to_regnamespace('recommender');

-- name: logged_partitions
select relname from pg_class
where relnamespace = to_regnamespace('recommender') and relispartition
  and relkind = 'r' and relpersistence = 'p'
order by relname;

-- name: set_unlogged
-- Readers of the edges would queue behind a long wait.
set local lock_timeout = '400ms';
alter table {} set unlogged;

-- name: unlog_revision
create unlogged table if not exists recommender.alembic_version (
    version_num varchar(32) constraint alembic_version_pkc primary key
);
alter table recommender.alembic_version set unlogged;

-- name: log_revision
-- This rewrites the table, and a rewrite is not replicated.
alter table recommender.alembic_version set logged;

-- name: columns
select * from {} limit 0;

-- name: explain_update
explain update {0} set {1} = {1};

-- name: explain_delete
explain delete from {};
