/** A process's parent and command line. */
export interface ProcessEntry {
  readonly parent: number;
  readonly command: readonly string[];
}

const SHELL = /^(ba|da|a|z|k|fi)?sh$/;
const RUNS_ONE_JOB =
  /^(tini(-static)?|dumb-init|(docker|podman)-init|catatonit|env|timeout|sudo|su|gosu|su-exec|runuser|make|node(js)?|npm|npx|yarn|pnpm|bunx?|deno|python[\d.]*|ruby|perl)$/;

const NEVER_REAPS =
  /^(sleep|tail|cat|timeout|node(js)?|npm|npx|yarn|pnpm|bunx?|deno|python[\d.]*|jupyter.*|ruby|perl|php|java|dotnet)$/;

/** A process's program, without its folder, and its arguments. */
function programOf({ command }: ProcessEntry): [program: string, args: readonly string[]] {
  // npm and others overwrite their command line with one string, as in `npm run build`.
  const program = (command[0] ?? '').replace(/ .*/, '').replace(/.*\//, '');
  const args = command.slice(1);
  return program === 'busybox' ? programOf({ parent: 0, command: args }) : [program, args];
}

/**
 * True if process 1 is known not to clear away the orphans that it adopts, so that each sender would stay as a zombie.
 * The system does not tell this, so it goes by the name. Shells and init programs do clear them.
 */
export function leavesZombies(first: ProcessEntry | undefined): boolean {
  return first !== undefined && NEVER_REAPS.test(programOf(first)[0]);
}

/** True for a program that ends when its child does. An interactive shell, a server or `sleep` stays. */
function endsWithItsChild(entry: ProcessEntry): boolean {
  const [program, args] = programOf(entry);
  if (SHELL.test(program)) return args.some((arg) => /^(-[a-z]*c[a-z]*$|[^-])/.test(arg));
  if (program === 'init') return args[0] === '--';
  return RUNS_ONE_JOB.test(program) && !args.some((arg) => /(code|vscode|jupyter)-?(server|lab|notebook)/.test(arg));
}

/**
 * True if process 1, and with it every other process, ends when `pid` does, as under `docker run acme`.
 * False in a container that someone works in: there the host descends from a shell, or came by `docker exec`.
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
