-- name: record
update recommender.runs set error = %(error)s where id = %(id)s and status = 'succeeded';

-- name: folders
-- A rollback writes one run's lists to another run's folder, so it is the job that has users.
select distinct job, settings #>> '{publish,export,out}'
from recommender.runs
where settings #>> '{publish,export,out}' is not null
  and (%(job)s::text is null or job = %(job)s)
  and (%(per)s::text[] is null or job in (
      select job from recommender.runs where settings #>> '{paths,per}' = any (%(per)s)
  ))
order by 1, 2;
