-- name: store_filters
insert into recommender.run_filters (run_id, allowed, popular) values (%s, %s, %s);
