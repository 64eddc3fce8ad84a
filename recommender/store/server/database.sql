-- name: settings
-- For one transaction, whatever the server's or the role's defaults are.
select set_config(name, value, true)
from (
    values
        -- Limits meant for an application's queries would end our bulk reads and writes,
        ('statement_timeout', '0'),
        ('transaction_timeout', '0'),
        -- and we compute between statements.
        ('idle_in_transaction_session_timeout', '0'),
        -- Weights come back to the last bit.
        ('extra_float_digits', '3'),
        ('jit', 'off'),
        -- Free the locks of a client whose machine has vanished in two minutes, not two hours,
        ('tcp_keepalives_idle', '60'),
        ('tcp_keepalives_interval', '10'),
        -- and those of a killed one in mid-statement. Other platforms may refuse this setting.
        ('client_connection_check_interval', case when version() ~ 'linux' then '1s' else '0' end)
) as wanted (name, value)
where current_setting(name, true) is not null;

-- name: our_formats
-- Not for users' queries, whose meaning these would change.
select set_config('datestyle', 'ISO', true), set_config('timezone', 'UTC', true);

-- name: search_our_schema_last
-- For a role called recommender, "$user" would put our `items` before the application's.
select set_config('search_path', string_agg(quote_ident(name), ',' order by name = 'recommender', place), true)
from unnest(current_schemas(false)) with ordinality as searched (name, place);
