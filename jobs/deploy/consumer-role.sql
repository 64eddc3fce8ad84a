-- What an application needs to read the current lists. Run this as an administrator after
-- `recommender db upgrade`. Then: grant recommender_consumer to your_application;

create role recommender_consumer nologin;

grant usage on schema recommender to recommender_consumer;
grant select on recommender.recommended_paths, recommender.recommended_path_items
    to recommender_consumer;
