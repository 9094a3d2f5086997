/** What became of all that arrived. Only these numbers are told: any name or value could be a stranger's. */
export function noIntake() {
  return {
    kept: 0,
    /** Events that no declaration has, or that are of another tool. */
    unknownEvents: 0,
    /** Events without proper IDs or a possible date. */
    malformedEvents: 0,
    /** Events that the scanner stopped. */
    rejectedEvents: 0,
    /** Events that were past their retention when they came, or were from before the erasure of their ID. */
    lateEvents: 0,
    /** Events that their own request had twice. */
    repeatedEvents: 0,
    /** Fields that were removed from an event that was kept. */
    removedFields: 0,
    /** Values that became `other`, or were rounded or cut as a host would. */
    changedValues: 0,
    deletionRequests: 0,
  };
}

export type Intake = ReturnType<typeof noIntake>;
