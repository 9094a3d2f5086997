-- Where crashes happen: the innermost frame of your own, in each field that holds a stack.
WITH single AS (
  SELECT DISTINCT uuid, distinct_id,
    event, if(JSONHas(properties, 'sample_rate'), JSONExtractFloat(properties, 'sample_rate'), 1) AS rate,
    arrayJoin(JSONExtractKeysAndValuesRaw(properties)) AS pair
  FROM events
  WHERE JSONHas(properties, 'app_version') AND event NOT IN ('usage_summary', 'release_first_run', 'feedback', 'telemetry_opt_out', 'deletion_request')
),
sites AS (
  SELECT distinct_id, event, rate,
    JSONExtractString(arrayFirst(frame -> frame != '"other"', JSONExtractArrayRaw(pair.2))) AS site
  FROM single
  WHERE rate > 0 AND rate <= 1 AND startsWith(pair.2, '[')
)
SELECT event, site, sum(1 / rate) AS estimate, count(DISTINCT distinct_id) AS installs
FROM sites
WHERE match(site, '[.][A-Za-z]+:[0-9]+$')
GROUP BY event, site
ORDER BY estimate DESC
LIMIT 50000
