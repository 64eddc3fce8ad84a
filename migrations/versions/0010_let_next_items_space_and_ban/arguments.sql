-- The keys of `played` that are read, newest first.
create function next_items_latest(played text[], most integer, most_bytes integer)
returns text[]
language plpgsql immutable
as $function$
begin
    if array_ndims(played) > 1 then
        if cardinality(played) > 10 * most then
            raise invalid_parameter_value using message = format(
                'next_items takes at most %s entries in an array of several dimensions, not %s.',
                10 * most, cardinality(played)
            );
        end if;
        played = array(
            select case when octet_length(key) <= most_bytes then key end
            from (select unnest(played)) as entries (key)
        );
    end if;
    -- Subscripts copy only the keys that are kept. A slice would copy the whole array.
    return array(
        select played[place]
        from (
            select place, back,
                   sum(octet_length(played[place])) over (order by back rows unbounded preceding) as bytes
            from generate_series(
                array_upper(played, 1), array_upper(played, 1) - (least(cardinality(played), most) - 1), -1
            ) with ordinality as places (place, back)
            where octet_length(played[place]) <= most_bytes
        ) as counted
        where bytes <= most_bytes
        order by back
    );
end
$function$;

-- The keys of `exclude`. Too many are refused, since to skip one would be to offer it.
create function next_items_excluded(exclude text[], most integer, most_bytes integer)
returns text[]
language plpgsql immutable
as $function$
begin
    if cardinality(exclude) > most then
        raise invalid_parameter_value using message = format(
            'next_items excludes at most %s items, not %s.', most, cardinality(exclude)
        );
    end if;
    -- The array's own size comes first, since `unnest` would copy a huge one.
    if pg_column_size(exclude) > 2 * most_bytes
       or (select sum(octet_length(key)) from (select unnest(exclude)) as entries (key)) > most_bytes then
        raise invalid_parameter_value
            using message = format('next_items excludes at most %s bytes of keys.', most_bytes);
    end if;
    return array(select key from (select unnest(exclude)) as entries (key) where key is not null);
end
$function$;
