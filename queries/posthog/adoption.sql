-- The share of each release: of the IDs of the last seven UTC days, and of the summaries of the last period.
-- An ID counts under the last version that it was seen with.
WITH reports AS (
  SELECT DISTINCT distinct_id, replaceRegexpOne(JSONExtractString(properties, 'app_version'), '^v', '') AS version,
    if(event = 'usage_summary', JSONExtractString(properties, 'period'), 'ids') AS source,
    -- A summary, or an event that waited long, has its true time in a property.
    toDate(left(coalesce(
      nullIf(JSONExtractString(properties, if(event = 'usage_summary', 'period_start', 'askfirst.captured_at')), ''),
      toString(toTimeZone(timestamp, 'UTC'))
    ), 10)) AS day
  FROM events
  WHERE JSONHas(properties, 'app_version') AND event NOT IN ('release_first_run', 'feedback', 'telemetry_opt_out', 'deletion_request')
    -- An install that ran several releases in a period counts once, under the busiest.
    AND JSONExtractRaw(properties, 'another_release') != 'true'
),
dated AS (
  SELECT source, distinct_id, version, day, max(day) OVER (PARTITION BY source) AS last_day
  FROM reports
  WHERE day <= toDate(toTimeZone(now(), 'UTC'))
),
latest AS (
  SELECT source, distinct_id,
    argMax(version, (day, arrayMap(part -> leftPad(part, 9, '0'), splitByChar('.', version)))) AS last_version
  FROM dated
  WHERE dateDiff('day', day, last_day) < if(source = 'ids', 7, 1)
  GROUP BY source, distinct_id
),
counted AS (SELECT source, last_version, count() AS installs FROM latest GROUP BY source, last_version)
SELECT source, last_version AS version, installs, installs / sum(installs) OVER (PARTITION BY source) AS share
FROM counted
ORDER BY source, installs DESC
LIMIT 50000
