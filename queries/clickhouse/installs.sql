-- Active installs: the IDs of each UTC day, and the summaries of each week or day.
-- The sum of first_in_month over a month gives that month's anonymous installs.
WITH reports AS (
  SELECT DISTINCT ServiceName AS service, LogAttributes['log.record.uid'] AS uuid, LogAttributes['distinct_id'] AS distinct_id,
    if(Body = 'usage_summary', LogAttributes['period'], 'ids') AS source,
    LogAttributes['first_in_month'] = 'true' AS is_first,
    -- A summary, or an event that waited long, has its true time in an attribute.
    toDate(left(coalesce(
      nullIf(LogAttributes[if(Body = 'usage_summary', 'period_start', 'askfirst.captured_at')], ''),
      toString(Timestamp, 'UTC')
    ), 10)) AS day
  FROM otel_logs
  WHERE ScopeName = 'askfirst' AND Body NOT IN ('release_first_run', 'feedback', 'telemetry_opt_out', 'deletion_request')
    -- An install that ran several releases in a period counts once, under the busiest.
    AND LogAttributes['another_release'] != 'true'
)
SELECT service, source, day, count(DISTINCT distinct_id) AS installs, countIf(is_first) AS first_in_month
FROM reports
GROUP BY service, source, day
ORDER BY service, source, day DESC
LIMIT 50000
