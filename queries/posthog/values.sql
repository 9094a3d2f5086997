-- How often each value of each field occurred in single events. margin is half the width of the 95% interval.
-- A list counts each of its members. Free text is among the values, so read the result before you publish it.
WITH single AS (
  SELECT DISTINCT uuid, distinct_id,
    event, if(JSONHas(properties, 'sample_rate'), JSONExtractFloat(properties, 'sample_rate'), 1) AS rate,
    arrayJoin(JSONExtractKeysAndValuesRaw(properties)) AS pair
  FROM events
  WHERE JSONHas(properties, 'app_version') AND event NOT IN ('usage_summary', 'release_first_run', 'feedback', 'telemetry_opt_out', 'deletion_request')
),
members AS (
  SELECT distinct_id, event, rate, pair.1 AS field,
    arrayJoin(arrayDistinct(if(startsWith(pair.2, '['), JSONExtractArrayRaw(pair.2), [pair.2]))) AS member
  FROM single
  WHERE rate > 0 AND rate <= 1 AND NOT startsWith(pair.1, '$')
    AND pair.1 NOT IN ('askfirst.captured_at', 'run_id', 'sample_rate', 'schema_version', 'env_markers')
)
SELECT event, field,
  multiIf(field = 'app_version', replaceRegexpOne(JSONExtractString(member), '^v', ''),
    startsWith(member, '"'), JSONExtractString(member), member) AS value,
  sum(1 / rate) AS estimate, 1.96 * sqrt(sum((1 - rate) / (rate * rate))) AS margin,
  count(DISTINCT distinct_id) AS installs
FROM members
GROUP BY event, field, value
ORDER BY event, field, estimate DESC
LIMIT 50000
