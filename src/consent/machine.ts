// The consent rules, as pure functions. Nothing here reads a file, a variable or a clock.

/** Why this run must neither collect nor store a decision unasked. */
export type Barred = 'no_permission' | 'test_runner';

/** What turns telemetry off whatever the user decided, strongest first. */
export type Switch = 'no_destination' | Barred | 'do_not_track' | 'ci' | 'flag' | 'env' | 'marker_file';

/** Why telemetry is on or off. */
export type Reason = Switch | 'undecided' | 'local' | 'declined' | 'active';

/** The user's decision. Both are false at first. */
export interface ConsentState {
  readonly decided: boolean;
  readonly enabled: boolean;
  /** With a no: events are built for the user to read, and never sent. */
  readonly local?: boolean;
}

/** The switches as they stand. */
export interface Switches {
  readonly noDestination: boolean;
  readonly barred: Barred | undefined;
  readonly doNotTrack: boolean;
  readonly ci: boolean;
  /** The host lets a stored yes count in CI. */
  readonly ciAllowed: boolean;
  /** `--no-telemetry` was given. */
  readonly flag: boolean;
  /** The variable by which the user turned this host off. */
  readonly variable: string | undefined;
  /** The path of a `.do-not-track` file. */
  readonly markerFile: string | undefined;
}

/** What else decides whether this is a moment to ask. */
export interface Occasion {
  readonly skipPersistent: boolean;
  readonly skipTransient: boolean;
  readonly headless: boolean;
  /** Another program, such as git or a task runner, is running the host for its own ends. */
  readonly automated: boolean;
  readonly stdinIsTerminal: boolean;
  readonly stderrIsTerminal: boolean;
  readonly backgroundJob: boolean;
  readonly storable: boolean;
}

/** `skip` stores nothing. The next two store "decided, off", and `askAgainDays` ends the second of them. */
export type Step = 'skip' | 'lasting_skip' | 'lapsing_skip' | 'ask';

/** The first switch that holds. */
export function switchOf(switches: Switches): Switch | undefined {
  if (switches.noDestination) return 'no_destination';
  if (switches.barred) return switches.barred;
  if (switches.doNotTrack) return 'do_not_track';
  if (switches.ci && !switches.ciAllowed) return 'ci';
  if (switches.flag) return 'flag';
  if (switches.variable) return 'env';
  if (switches.markerFile) return 'marker_file';
  return undefined;
}

/** Events are sent only when this is `active`, and built only then or when it is `local`. */
export function reasonFor(state: ConsentState, switches: Switches): Reason {
  const decision = !state.decided ? 'undecided' : state.enabled ? 'active' : state.local ? 'local' : 'declined';
  return switchOf(switches) ?? decision;
}

/** What to do about a question that is `open`: not yet decided, or with changes since a yes. */
export function stepFor(open: boolean, switches: Switches, occasion: Occasion): Step {
  if (switches.noDestination || switches.barred || switches.flag || !open) return 'skip';
  if (switches.doNotTrack || switches.ci || switches.variable || occasion.headless) return 'lasting_skip';
  if (occasion.skipPersistent) return 'lapsing_skip';
  if (occasion.skipTransient || switches.markerFile || occasion.automated) return 'skip';
  if (occasion.stdinIsTerminal && (!occasion.stderrIsTerminal || occasion.backgroundJob)) return 'skip';
  if (!occasion.stdinIsTerminal) return 'lapsing_skip';
  return occasion.storable ? 'ask' : 'skip';
}
