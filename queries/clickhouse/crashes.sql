-- Where crashes happen: the innermost frame of your own, in each field that holds a stack.
WITH single AS (
  SELECT DISTINCT ServiceName AS service, LogAttributes['log.record.uid'] AS uuid, LogAttributes['distinct_id'] AS distinct_id,
    Body AS event, coalesce(toFloat64OrNull(LogAttributes['sample_rate']), 1) AS rate,
    arrayJoin(arrayZip(mapKeys(LogAttributes), mapValues(LogAttributes))) AS pair
  FROM otel_logs
  WHERE ScopeName = 'askfirst' AND Body NOT IN ('usage_summary', 'release_first_run', 'feedback', 'telemetry_opt_out', 'deletion_request')
),
sites AS (
  SELECT service, distinct_id, event, rate,
    JSONExtractString(arrayFirst(frame -> frame != '"other"', JSONExtractArrayRaw(pair.2))) AS site
  FROM single
  WHERE rate > 0 AND rate <= 1 AND startsWith(pair.2, '[')
)
SELECT service, event, site, sum(1 / rate) AS estimate, count(DISTINCT distinct_id) AS installs
FROM sites
WHERE match(site, '[.][A-Za-z]+:[0-9]+$')
GROUP BY service, event, site
ORDER BY service, estimate DESC
LIMIT 50000
