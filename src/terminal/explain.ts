import type { Status } from '../engine/status.js';
import type { TerminalSettings } from './invocation.js';

function declined({ decidedBy, problems, cause, asksAgainAt }: Status): string {
  if (problems.some(({ code }) => code === 'unreadable' || code === 'newer')) return 'your decision cannot be read';
  if (cause) return `you refused all or a part of it in ${cause}, and that holds here too`;
  if (decidedBy !== 'skip') return 'you turned it off';
  if (!asksAgainAt) return 'the question was skipped, which counts as a no';
  return `the question was skipped. You will be asked at your first run in a terminal from ${asksAgainAt.slice(0, 10)}`;
}

/** Explains a status to the user: `why` telemetry is on or off, as a clause, and what to type `next` to change that. */
export function explain(
  { name, invocation, prefix, options }: TerminalSettings,
  status: Status,
): { why: string; next: string } {
  const turnOn = `To turn it on: ${invocation} telemetry on`;
  const look = `To see what it would send: ${invocation} telemetry preview`;
  switch (status.reason) {
    case 'active':
      return {
        why: status.byAgent
          ? 'a coding agent turned it on. You will be asked at your next run in a terminal'
          : 'you agreed to it',
        next: `To turn it off: ${invocation} telemetry off`,
      };
    case 'no_destination':
      return status.cause
        ? {
            why: "this build has a secret key in place of the project's public one",
            next: `Tell its maintainers. ${look}`,
          }
        : { why: 'this build has nowhere to send to', next: look };
    case 'no_permission':
      return {
        why: 'the runtime does not permit it',
        next: process.versions.deno
          ? 'It needs: --allow-env --allow-read --allow-write --allow-sys --allow-net'
          : `It needs: --allow-fs-read='*', --allow-fs-write for its folder and, from Node 25, --allow-net`,
      };
    case 'unavailable':
      return { why: `its code could not run (${status.cause})`, next: `Install ${name} again.` };
    case 'test_runner':
      return { why: 'a test runner started this', next: `For a folder of the test's own, set ${prefix}_TELEMETRY_DIR` };
    case 'ci':
      return { why: 'this is a CI service', next: look };
    case 'do_not_track':
    case 'env':
      return { why: `${status.cause} is set`, next: `To undo that: unset ${status.cause}` };
    case 'flag':
      return { why: `${status.cause} was given`, next: `To turn it off for good: ${invocation} telemetry off` };
    case 'marker_file':
      return { why: `the file ${status.cause} exists`, next: `To undo that, delete ${status.cause}` };
    case 'undecided':
      return {
        why: status.cause ? 'the stored yes was not given on this machine' : 'you have not agreed to it',
        next: turnOn,
      };
    case 'local':
      return {
        why: 'events are kept here, and never sent',
        next: options.anonymous
          ? `To see the counts so far: ${invocation} telemetry status`
          : `To see them: ${invocation} telemetry history`,
      };
    case 'declined':
      return { why: declined(status), next: turnOn };
  }
}
