import { NPM_CA_VARIABLES } from '../destinations/certificates.js';
import { PROXY_VARIABLES } from '../destinations/proxy.js';
import { attempt, codedError } from '../platform/attempt.js';
import type { Files } from '../platform/files.js';
import { nameToken, tryLock } from '../platform/lock.js';
import { fs, path } from '../platform/node.js';
import type { Env } from '../platform/variables.js';
import { JOB_VARIABLE, type Job, SENDER_FILE, SENDER_LOCK, type SenderCode } from './job.js';

const PASSED = [
  ...PROXY_VARIABLES,
  ...PROXY_VARIABLES.map((name) => name.toLowerCase()),
  'NODE_USE_SYSTEM_CA',
  'SSL_CERT_DIR',
  // Some builds of Node cannot start without these environment variables.
  'SystemRoot',
  'LD_LIBRARY_PATH',
  'DYLD_LIBRARY_PATH',
];
/**
 * Environment variables that hold paths. They are made absolute, because the sender has a different working directory.
 */
const PASSED_PATHS = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', ...NPM_CA_VARIABLES];
const PASSED_FLAGS = ['--use-openssl-ca', '--use-system-ca'];
const CLOSE_ON_EXEC = 0o2000000;

/**
 * Returns the sender's environment: its configuration, and an allowlist of proxy, certificate and library variables.
 */
export function senderEnv(env: Env, job: Job): Record<string, string> {
  const passed: Record<string, string> = { [JOB_VARIABLE]: JSON.stringify(job) };
  for (const name of [...PASSED, ...PASSED_PATHS]) {
    const value = env[name];
    if (value) passed[name] = PASSED_PATHS.includes(name) ? path.resolve(value) : value;
  }
  return passed;
}

function runtimeFlags(): string[] {
  const given = [...(process.env.NODE_OPTIONS?.split(' ') ?? []), ...process.execArgv];
  const trusting = PASSED_FLAGS.filter((flag) =>
    given.some((word) => word.replaceAll('"', '').replaceAll('_', '-') === flag),
  );
  // A small V8 young generation keeps the sender's memory low while it works through a full queue.
  return process.versions.bun ? trusting : [...trusting, '--max-semi-space-size=2'];
}

/**
 * Writes `text` to a temporary file and returns its descriptor. The file is unlinked before it is written, so that no
 * other process can replace or edit it.
 */
function openNameless(folder: string, text: string): number {
  const file = path.join(folder, `askfirst-${process.pid}-${nameToken()}`);
  const fd = fs.openSync(file, 'wx+', 0o600);
  try {
    fs.unlinkSync(file);
    if (fs.writeSync(fd, text, 0) !== Buffer.byteLength(text)) throw codedError('ENOSPC');
    return fd;
  } catch (error) {
    fs.closeSync(fd);
    throw error;
  }
}

/**
 * Returns the file descriptors above 2 that a child process would inherit. The sender must not keep them, or a shell
 * that wraps the tool in `flock` would wait for the sender too. Only Linux passes them on: on macOS and Windows, Node
 * starts a child without them.
 */
function inheritedDescriptors(): number[] {
  const isInherited = (fd: number): boolean => {
    const info = attempt(() => fs.readFileSync(`/proc/self/fdinfo/${fd}`, 'utf8'));
    const flags = /^flags:\s*(\d+)/m.exec(info ?? '')?.[1];
    return flags !== undefined && (Number.parseInt(flags, 8) & CLOSE_ON_EXEC) === 0;
  };
  return (attempt(() => fs.readdirSync('/proc/self/fdinfo')) ?? [])
    .map(Number)
    .filter((fd) => fd > 2 && isInherited(fd));
}

/**
 * Builds the sender's `stdio` option. Above descriptor 2, `'ignore'` does not close an inherited descriptor, so each is
 * replaced with `nothing`, an open /dev/null.
 */
function descriptorsFor(
  input: number | undefined,
  inherited: number[],
  nothing: number | undefined,
): (number | 'ignore')[] {
  const stdio = Array<number | 'ignore'>(Math.max(2, ...inherited) + 1).fill('ignore');
  stdio[0] = input ?? 'ignore';
  for (const fd of inherited) stdio[fd] = nothing ?? 'ignore';
  return stdio;
}

/** Starts the detached sender process, unless one is already running. Throws if it cannot be started. */
export function startSender(files: Files, job: Job, loadCode: () => SenderCode): void {
  // Take the lock here and hand it to the child, so that a burst of runs starts only one sender process.
  const lease = tryLock(files, SENDER_LOCK);
  if (!lease) return;
  let input: number | undefined;
  let nothing: number | undefined;
  let pid: number | undefined;
  try {
    const code = loadCode();
    const inherited = inheritedDescriptors();
    if (inherited.length > 0) nothing = fs.openSync('/dev/null', 'r');
    if ('text' in code) input = openNameless(job.temporaryFolder, code.text);
    const script = 'file' in code ? [code.file] : ['-', SENDER_FILE];
    const { spawn } = process.getBuiltinModule('node:child_process');
    const child = spawn(process.execPath, [...runtimeFlags(), ...script, lease.token], {
      cwd: path.parse(process.execPath).root,
      env: senderEnv(process.env, job),
      detached: true,
      stdio: descriptorsFor(input, inherited, nothing),
      windowsHide: true,
    });
    child.on('error', () => {}).unref();
    pid = child.pid;
    if (!pid) throw codedError('NOT_STARTED');
  } finally {
    for (const fd of [input, nothing]) if (fd !== undefined) fs.closeSync(fd);
    if (pid) lease.handTo(pid);
    else lease.release();
  }
}
