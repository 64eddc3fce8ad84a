-- Views and SQL-standard function bodies are bound to the function of four arguments, not to its
-- name. It now runs with its caller's rights, so the grants on next_items alone decide who gets an
-- answer. This body is bound too, so the caller needs no rights on the schema, as before.
create or replace function next_items_v1(
    job text, played text[], n integer default 10, repeats boolean default false
)
returns table (rank integer, item text, score double precision)
language sql stable security invoker
rows 10
begin atomic
    select * from recommender.next_items(job, played, n, repeats);
end;
grant execute on function next_items_v1 to public;
comment on function next_items_v1 is
    'Calls next_items, for views and functions that were made before it took a user.';
