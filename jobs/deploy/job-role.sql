-- The role that migrates, imports and runs jobs. Run this with psql, as an administrator, in the
-- database that is to hold the lists. Then set a password: \password recommender

create role recommender login;

-- Imports and dry runs stage their rows in temporary tables.
grant connect, temporary on database :"DBNAME" to recommender;

-- It owns the schema because every graph is a table of its own.
create schema recommender authorization recommender;
