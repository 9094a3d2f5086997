-- How often each event and value occurred, from summaries without noise. The row with no field is the event's total.
-- margin is half the width of the 95% interval.
WITH summaries AS (
  SELECT DISTINCT uuid, JSONExtractRaw(properties, 'counts') AS counts
  FROM events
  WHERE JSONHas(properties, 'app_version') AND event = 'usage_summary' AND NOT JSONHas(properties, 'epsilon')
),
entries AS (
  SELECT entry.1 AS name, entry.2 AS body
  FROM summaries ARRAY JOIN JSONExtractKeysAndValuesRaw(counts) AS entry
),
fields AS (
  SELECT name, pair.1 AS field, pair.2 AS counted
  FROM entries ARRAY JOIN JSONExtractKeysAndValuesRaw(body, 'fields') AS pair
),
cells AS (
  SELECT name, '' AS field, '' AS value, JSONExtractFloat(body, 'total') AS n FROM entries
  UNION ALL
  SELECT name, field, cell.1 AS value, JSONExtractFloat(cell.2) AS n
  FROM fields ARRAY JOIN JSONExtractKeysAndValuesRaw(counted) AS cell
)
SELECT name, field, value, sum(n) AS estimate, 1.96 * sqrt(sumIf(n * n, n > 1) / 12) AS margin
FROM cells
GROUP BY name, field, value
ORDER BY name, field, estimate DESC
LIMIT 50000
