/**
 * Returns zeroed counters for what happened to received events. The receiver reports only these numbers, because a
 * received name or value could be personal data.
 */
export function emptyIntake() {
  return {
    kept: 0,
    /** Counts events that are in no release's telemetry schema, or that come from another tool. */
    unknownEvents: 0,
    /** Counts events with an invalid ID or an impossible date. */
    malformedEvents: 0,
    /** Counts events in which the scanner found personal data. */
    rejectedEvents: 0,
    /** Counts events that had already expired on arrival, or that date from before their install ID was erased. */
    lateEvents: 0,
    /** Counts events whose `uuid` already appeared in the same request. */
    repeatedEvents: 0,
    /** Counts fields that were removed from events that were otherwise stored. */
    removedFields: 0,
    /** Counts values that were replaced by `other`, rounded or truncated to match the tool's telemetry schema. */
    changedValues: 0,
    deletionRequests: 0,
  };
}

/** Counters for what happened to received events: stored, dropped and why, or changed. */
export type Intake = ReturnType<typeof emptyIntake>;
