-- Active installs: the IDs of each UTC day, and the summaries of each week or day.
-- The sum of first_in_month over a month gives that month's anonymous installs.
WITH reports AS (
  SELECT DISTINCT uuid, distinct_id,
    if(event = 'usage_summary', JSONExtractString(properties, 'period'), 'ids') AS source,
    JSONExtractRaw(properties, 'first_in_month') = 'true' AS is_first,
    -- A summary, or an event that waited long, has its true time in a property.
    toDate(left(coalesce(
      nullIf(JSONExtractString(properties, if(event = 'usage_summary', 'period_start', 'askfirst.captured_at')), ''),
      toString(toTimeZone(timestamp, 'UTC'))
    ), 10)) AS day
  FROM events
  WHERE JSONHas(properties, 'app_version') AND event NOT IN ('release_first_run', 'feedback', 'telemetry_opt_out', 'deletion_request')
    -- An install that ran several releases in a period counts once, under the busiest.
    AND JSONExtractRaw(properties, 'another_release') != 'true'
)
SELECT source, day, count(DISTINCT distinct_id) AS installs, countIf(is_first) AS first_in_month
FROM reports
GROUP BY source, day
ORDER BY source, day DESC
LIMIT 50000
