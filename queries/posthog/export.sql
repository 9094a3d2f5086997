-- The latest events, for askfirst report. Save the answer as JSON or CSV.
-- PostHog gives no more rows than this limit. If you get that many, older events are missing: use a batch export.
SELECT uuid, event, distinct_id, toTimeZone(events.timestamp, 'UTC') AS timestamp, properties
FROM events
WHERE JSONHas(properties, 'app_version')
ORDER BY events.timestamp DESC
LIMIT 50000
