-- How often each value of each field occurred in single events. margin is half the width of the 95% interval.
-- A list counts each of its members. Free text is among the values, so read the result before you publish it.
WITH single AS (
  SELECT DISTINCT ServiceName AS service, LogAttributes['log.record.uid'] AS uuid, LogAttributes['distinct_id'] AS distinct_id,
    Body AS event, coalesce(toFloat64OrNull(LogAttributes['sample_rate']), 1) AS rate,
    arrayJoin(arrayZip(mapKeys(LogAttributes), mapValues(LogAttributes))) AS pair
  FROM otel_logs
  WHERE ScopeName = 'askfirst' AND Body NOT IN ('usage_summary', 'release_first_run', 'feedback', 'telemetry_opt_out', 'deletion_request')
),
members AS (
  SELECT service, distinct_id, event, rate, pair.1 AS field,
    arrayJoin(arrayDistinct(if(startsWith(pair.2, '['), JSONExtractArrayRaw(pair.2), [toJSONString(pair.2)]))) AS member
  FROM single
  WHERE rate > 0 AND rate <= 1
    AND pair.1 NOT IN ('distinct_id', 'log.record.uid', 'askfirst.captured_at', 'run_id', 'sample_rate', 'schema_version', 'env_markers')
)
SELECT service, event, field,
  multiIf(field = 'app_version', replaceRegexpOne(JSONExtractString(member), '^v', ''),
    startsWith(member, '"'), JSONExtractString(member), member) AS value,
  sum(1 / rate) AS estimate, 1.96 * sqrt(sum((1 - rate) / (rate * rate))) AS margin,
  count(DISTINCT distinct_id) AS installs
FROM members
GROUP BY service, event, field, value
ORDER BY service, event, field, estimate DESC
LIMIT 50000
