-- Gives the job role the password in RECOMMENDER_PASSWORD, where nobody is there to type it.
-- Needs psql 15 or later.

\getenv password RECOMMENDER_PASSWORD
alter role recommender password :'password';
