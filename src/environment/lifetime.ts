/** A process's parent PID and command line. */
export interface ProcessEntry {
  readonly parent: number;
  readonly command: readonly string[];
}

const SHELL = /^(ba|da|a|z|k|fi)?sh$/;
const RUNS_ONE_JOB =
  /^(tini(-static)?|dumb-init|(docker|podman)-init|catatonit|env|timeout|sudo|su|gosu|su-exec|runuser|make|node(js)?|npm|npx|yarn|pnpm|bunx?|deno|python[\d.]*|ruby|perl)$/;

const NEVER_REAPS =
  /^(sleep|tail|cat|timeout|node(js)?|npm|npx|yarn|pnpm|bunx?|deno|python[\d.]*|jupyter.*|ruby|perl|php|java|dotnet)$/;

/** Returns the base name of a process's executable, and its arguments. */
function programOf({ command }: ProcessEntry): [program: string, args: readonly string[]] {
  // npm and others overwrite their command line with one string, as in `npm run build`.
  const program = (command[0] ?? '').replace(/ .*/, '').replace(/.*\//, '');
  const args = command.slice(1);
  return program === 'busybox' ? programOf({ parent: 0, command: args }) : [program, args];
}

/**
 * Returns true if PID 1 is a program known not to reap orphans, so that each detached sender would remain as a zombie.
 * The system does not report this, so the program's name decides.
 */
export function leavesZombies(first: ProcessEntry | undefined): boolean {
  return first !== undefined && NEVER_REAPS.test(programOf(first)[0]);
}

/**
 * Returns true for a wrapper, such as `sh -c` or `npm`, that exits when its child does. An interactive shell does not.
 */
function endsWithItsChild(entry: ProcessEntry): boolean {
  const [program, args] = programOf(entry);
  if (SHELL.test(program)) return args.some((arg) => /^(-[a-z]*c[a-z]*$|[^-])/.test(arg));
  if (program === 'init') return args[0] === '--';
  return RUNS_ONE_JOB.test(program) && !args.some((arg) => /(code|vscode|jupyter)-?(server|lab|notebook)/.test(arg));
}

/**
 * Returns true if PID 1, and so the whole container, exits when `pid` does, as under `docker run acme`. Returns false
 * if the tool was started from an interactive shell or by `docker exec`.
 */
export function containerExitsWithHost(pid: number, lookUp: (pid: number) => ProcessEntry | undefined): boolean {
  if (pid === 1) return true;
  const first = lookUp(1);
  if (!first || !endsWithItsChild(first)) return false;
  let parent = lookUp(pid)?.parent;
  for (let steps = 0; parent && parent > 1 && steps < 32; steps++) {
    const entry = lookUp(parent);
    if (!entry || !endsWithItsChild(entry)) return false;
    parent = entry.parent;
  }
  return parent === 1;
}
