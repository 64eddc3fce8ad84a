-- name: events
select {item}, {session}, {user}, {position}, {seconds}{turn}
from {rows}
where {recent}
limit {most};

-- name: seconds_from_epoch
-- In the largest unit, from seconds to nanoseconds, that is before the year 5000.
time::float8 / case
    when abs(time::float8) < 1e11 then 1
    when abs(time::float8) < 1e14 then 1e3
    when abs(time::float8) < 1e17 then 1e6
    else 1e9
end::float8;

-- name: recent_epoch
-- A range for each unit, in whole numbers, which an index on the column can serve.
(time >= {0} and time < 100000000000
 or time >= {1} and time < 100000000000000
 or time >= {2} and time < 100000000000000000
 or time >= {3});

-- name: cutoff
-- JSON writes it in ISO 8601 and the session's time zone, whatever the style of dates.
select to_json(cutoff), date_part('epoch', cutoff)
from (select now() - make_interval(secs => %s) as cutoff) as lookback;
