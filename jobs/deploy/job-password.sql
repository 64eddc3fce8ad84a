-- Gives the job role the password in RECOMMENDER_PASSWORD, where nobody is there to type it.
-- Needs psql 15 or later.

\set ON_ERROR_STOP on
\getenv password RECOMMENDER_PASSWORD
alter role recommender password :'password';
