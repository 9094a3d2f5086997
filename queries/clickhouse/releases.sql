-- Each command in each release: its runs, the share that failed, and the median time of those that succeeded.
-- From events and from summaries without noise. A cancelled run is no failure, and only events have times.
WITH single AS (
  SELECT DISTINCT ServiceName AS service, LogAttributes['log.record.uid'] AS uuid, replaceRegexpOne(LogAttributes['app_version'], '^v', '') AS version,
    Body AS event, LogAttributes['command'] AS command, LogAttributes['outcome'] AS outcome,
    toFloat64OrNull(LogAttributes['duration_ms']) AS ms,
    coalesce(toFloat64OrNull(LogAttributes['sample_rate']), 1) AS rate
  FROM otel_logs
  WHERE ScopeName = 'askfirst' AND Body IN ('command_executed', 'command_failed')
),
summaries AS (
  SELECT DISTINCT ServiceName AS service, LogAttributes['log.record.uid'] AS uuid, replaceRegexpOne(LogAttributes['app_version'], '^v', '') AS version,
    LogAttributes['counts'] AS counts
  FROM otel_logs
  WHERE ScopeName = 'askfirst' AND Body = 'usage_summary' AND NOT mapContains(LogAttributes, 'epsilon')
),
entries AS (
  SELECT service, version, entry.1 AS name, JSONExtractFloat(entry.2, 'total') AS total,
    JSONExtractFloat(entry.2, 'fields', 'outcome', 'failed') AS told_failed,
    JSONExtractFloat(entry.2, 'fields', 'outcome', 'cancelled') AS told_cancelled
  FROM summaries ARRAY JOIN JSONExtractKeysAndValuesRaw(counts) AS entry
),
parts AS (
  SELECT service, version, command, 1 / rate AS ended,
    if(event = 'command_failed' AND outcome != 'cancelled', 1 / rate, 0) AS failed,
    if(event = 'command_executed', ms, NULL) AS succeeded_ms
  FROM single
  WHERE rate > 0 AND rate <= 1
  UNION ALL
  SELECT service, version, substring(name, position(name, ':') + 1, 200) AS command,
    -- Each count is rounded by itself, so the outcomes need not add up to the total.
    if(told_failed + told_cancelled > 0, told_failed + told_cancelled, total) AS ended,
    if(name LIKE 'command_failed:%', ended - told_cancelled, 0) AS failed,
    NULL AS succeeded_ms
  FROM entries
  WHERE name LIKE 'command_executed:%' OR name LIKE 'command_failed:%'
)
SELECT service, version, command, sum(ended) AS runs, sum(failed) / sum(ended) AS failure_rate,
  medianExactLow(succeeded_ms) AS median_ms
FROM parts
GROUP BY service, version, command
ORDER BY service, version DESC, runs DESC
LIMIT 50000
