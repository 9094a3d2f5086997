-- How many installs used each event and value, from summaries with noise. An install counts once for each period.
-- It takes every user of a version to have agreed to the same events. Where many have not, it comes out too low,
-- and askfirst report does better.
WITH summaries AS (
  SELECT DISTINCT ServiceName AS service, LogAttributes['log.record.uid'] AS uuid, LogAttributes['counts'] AS counts,
    concat(replaceRegexpOne(LogAttributes['app_version'], '^v', ''), ' ', LogAttributes['period'], ' ', LogAttributes['epsilon']) AS cohort,
    1 / (1 + exp(JSONExtractFloat(LogAttributes['epsilon']))) AS flip
  FROM otel_logs
  WHERE ScopeName = 'askfirst' AND Body = 'usage_summary' AND mapContains(LogAttributes, 'epsilon')
),
sizes AS (SELECT service, cohort, any(flip) AS q, count() AS size FROM summaries WHERE flip < 0.5 GROUP BY service, cohort),
entries AS (
  SELECT service, cohort, entry.1 AS name, entry.2 AS body
  FROM summaries ARRAY JOIN JSONExtractKeysAndValuesRaw(counts) AS entry
),
fields AS (
  SELECT service, cohort, name, pair.1 AS field, pair.2 AS counted
  FROM entries ARRAY JOIN JSONExtractKeysAndValuesRaw(body, 'fields') AS pair
),
cells AS (
  SELECT service, cohort, name, '' AS field, '' AS value, JSONExtractFloat(body, 'total') AS n FROM entries
  UNION ALL
  SELECT service, cohort, name, field, cell.1 AS value, JSONExtractFloat(cell.2) AS n
  FROM fields ARRAY JOIN JSONExtractKeysAndValuesRaw(counted) AS cell
),
hits AS (SELECT service, cohort, name, field, value, countIf(n > 0) AS k FROM cells GROUP BY service, cohort, name, field, value)
SELECT hits.service AS service, name, field, value,
  max2(0, min2(sum(size), sum((k - size * q) / (1 - 2 * q)))) AS estimate,
  1.96 * sqrt(sum(size * q * (1 - q) / pow(1 - 2 * q, 2))) AS margin
FROM hits JOIN sizes ON hits.service = sizes.service AND hits.cohort = sizes.cohort
-- A version that does not declare a cell gives it no noise.
WHERE k > 0 AND k >= size * q - 3 * sqrt(size * q * (1 - q))
GROUP BY service, name, field, value
ORDER BY service, name, field, estimate DESC
LIMIT 50000
