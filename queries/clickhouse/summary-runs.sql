-- How often each event and value occurred, from summaries without noise. The row with no field is the event's total.
-- margin is half the width of the 95% interval. A summary tells a value with the chance in its property details, and has
-- divided the count by that already, so the draw only widens the margin.
WITH summaries AS (
  SELECT DISTINCT ServiceName AS service, LogAttributes['log.record.uid'] AS uuid, LogAttributes['counts'] AS counts,
    coalesce(toFloat64OrNull(LogAttributes['details']), 1) AS details
  FROM otel_logs
  WHERE ScopeName = 'askfirst' AND Body = 'usage_summary' AND NOT mapContains(LogAttributes, 'epsilon')
),
entries AS (
  SELECT service, details, entry.1 AS name, entry.2 AS body
  FROM summaries ARRAY JOIN JSONExtractKeysAndValuesRaw(counts) AS entry
),
fields AS (
  SELECT service, details, name, pair.1 AS field, pair.2 AS counted
  FROM entries ARRAY JOIN JSONExtractKeysAndValuesRaw(body, 'fields') AS pair
),
cells AS (
  SELECT service, name, '' AS field, '' AS value, JSONExtractFloat(body, 'total') AS n, 1 AS chance FROM entries
  UNION ALL
  SELECT service, name, field, cell.1 AS value, JSONExtractFloat(cell.2) AS n,
    -- How a run failed is in every summary.
    if(splitByChar(':', name)[1] = 'command_failed' AND field IN ('outcome', 'error_code', 'where'), 1, details) AS chance
  FROM fields ARRAY JOIN JSONExtractKeysAndValuesRaw(counted) AS cell
)
SELECT service, name, field, value, sum(n) AS estimate,
  1.96 * sqrt(sum(n * n * (1 - chance + if(n * chance > 1, chance / 12, 0)))) AS margin
FROM cells
GROUP BY service, name, field, value
ORDER BY service, name, field, estimate DESC
LIMIT 50000
