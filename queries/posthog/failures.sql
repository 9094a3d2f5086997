-- Each command in each release: its runs and the share that failed, on each system and with each flag.
-- From events and from summaries without noise. The rows of flags need `failures: { flags: true }`, and their rates are
-- too low while some users withhold that. A summary's cancelled runs are spread evenly over its flags.
WITH single AS (
  SELECT DISTINCT uuid, event,
    replaceRegexpOne(JSONExtractString(properties, 'app_version'), '^v', '') AS version, JSONExtractString(properties, 'os') AS os,
    JSONExtractString(properties, 'command') AS command, JSONExtractString(properties, 'outcome') AS outcome,
    JSONExtractRaw(properties, 'flags') AS flags,
    if(JSONHas(properties, 'sample_rate'), JSONExtractFloat(properties, 'sample_rate'), 1) AS rate
  FROM events
  WHERE JSONHas(properties, 'app_version') AND event IN ('command_executed', 'command_failed')
),
summaries AS (
  SELECT DISTINCT uuid,
    replaceRegexpOne(JSONExtractString(properties, 'app_version'), '^v', '') AS version, JSONExtractString(properties, 'os') AS os,
    JSONExtractRaw(properties, 'counts') AS counts
  FROM events
  WHERE JSONHas(properties, 'app_version') AND event = 'usage_summary' AND NOT JSONHas(properties, 'epsilon')
),
sent AS (
  SELECT version, os, command, flags, 1 / rate AS ended,
    if(event = 'command_failed' AND outcome != 'cancelled', 1 / rate, 0) AS failed
  FROM single
  WHERE rate > 0 AND rate <= 1
),
entries AS (
  SELECT version, os, entry.1 AS name, JSONExtractFloat(entry.2, 'total') AS total,
    JSONExtractFloat(entry.2, 'fields', 'outcome', 'failed') AS told_failed,
    JSONExtractFloat(entry.2, 'fields', 'outcome', 'cancelled') AS told_cancelled,
    JSONExtractRaw(entry.2, 'fields', 'flags') AS flags
  FROM summaries ARRAY JOIN JSONExtractKeysAndValuesRaw(counts) AS entry
),
counted AS (
  SELECT version, os, substring(name, position(name, ':') + 1, 200) AS command, flags,
    -- Each count is rounded by itself, so the outcomes need not add up to the total.
    if(told_failed + told_cancelled > 0, told_failed + told_cancelled, total) AS ended,
    if(name LIKE 'command_failed:%', ended - told_cancelled, 0) AS failed
  FROM entries
  WHERE total > 0 AND (name LIKE 'command_executed:%' OR name LIKE 'command_failed:%')
),
parts AS (
  SELECT version, command, 'os' AS field, os AS value, ended AS part, failed AS part_failed
  FROM sent
  UNION ALL
  SELECT version, command, 'os' AS field, os AS value, ended AS part, failed AS part_failed
  FROM counted
  UNION ALL
  SELECT version, command, 'flags' AS field, JSONExtractString(flag) AS value, ended AS part,
    failed AS part_failed
  FROM sent ARRAY JOIN JSONExtractArrayRaw(flags) AS flag
  UNION ALL
  SELECT version, command, 'flags' AS field, flag.1 AS value, JSONExtractFloat(flag.2) AS part,
    part * failed / ended AS part_failed
  FROM counted ARRAY JOIN JSONExtractKeysAndValuesRaw(flags) AS flag
)
SELECT version, command, field, value, sum(part) AS runs, sum(part_failed) / sum(part) AS failure_rate
FROM parts
GROUP BY version, command, field, value
ORDER BY sum(part_failed) DESC
LIMIT 50000
