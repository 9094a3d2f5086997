-- Everything, for askfirst report. Ask for the format JSONEachRow, and choose a tool with --service.
SELECT ServiceName AS service, Body AS event, LogAttributes['log.record.uid'] AS uuid,
  LogAttributes['distinct_id'] AS distinct_id, toString(Timestamp, 'UTC') AS timestamp, LogAttributes AS properties
FROM otel_logs
WHERE ScopeName = 'askfirst'
