-- The share of each release: of the IDs of the last seven UTC days, and of the summaries of the last period.
-- An ID counts under the last version that it was seen with.
WITH reports AS (
  SELECT DISTINCT ServiceName AS service, LogAttributes['distinct_id'] AS distinct_id, replaceRegexpOne(LogAttributes['app_version'], '^v', '') AS version,
    if(Body = 'usage_summary', LogAttributes['period'], 'ids') AS source,
    -- A summary, or an event that waited long, has its true time in an attribute.
    toDate(left(coalesce(
      nullIf(LogAttributes[if(Body = 'usage_summary', 'period_start', 'askfirst.captured_at')], ''),
      toString(Timestamp, 'UTC')
    ), 10)) AS day
  FROM otel_logs
  WHERE ScopeName = 'askfirst' AND Body NOT IN ('release_first_run', 'feedback', 'telemetry_opt_out', 'deletion_request')
    -- An install that ran several releases in a period counts once, under the busiest.
    AND LogAttributes['another_release'] != 'true'
),
dated AS (
  SELECT service, source, distinct_id, version, day, max(day) OVER (PARTITION BY service, source) AS last_day
  FROM reports
  WHERE day <= toDate(toTimeZone(now(), 'UTC'))
),
latest AS (
  SELECT service, source, distinct_id,
    argMax(version, (day, arrayMap(part -> leftPad(part, 9, '0'), splitByChar('.', version)))) AS last_version
  FROM dated
  WHERE dateDiff('day', day, last_day) < if(source = 'ids', 7, 1)
  GROUP BY service, source, distinct_id
),
counted AS (SELECT service, source, last_version, count() AS installs FROM latest GROUP BY service, source, last_version)
SELECT service, source, last_version AS version, installs, installs / sum(installs) OVER (PARTITION BY service, source) AS share
FROM counted
ORDER BY service, source, installs DESC
LIMIT 50000
