// Runs a tool with `--help`. The tool may ignore that flag and act, so it gets folders of its own, no input and little time.
import { spawn } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { prefixOf } from '../../engine/settings.js';
import { attempt, codeOf } from '../../platform/attempt.js';

const LIMIT_SECONDS = 10;
const MAX_CHARACTERS = 1_000_000;

/** The only variables that the tool inherits. Others could hold the maintainer's credentials, or name their folders. */
const INHERITED = ['PATH', 'PATHEXT', 'SystemRoot', 'ComSpec', 'NODE_OPTIONS', 'NODE_PATH'];
const HOME_VARIABLES = ['HOME', 'USERPROFILE', 'APPDATA', 'LOCALAPPDATA', 'TMPDIR', 'TEMP', 'TMP'];

/** What a tool printed for `--help`, without colours. */
export interface HelpOutput {
  readonly stdout: string;
  readonly stderr: string;
  /** How the run went wrong, if it did, as in `exited with 1`. */
  readonly failure?: string;
}

/** Returns the program and arguments that start `file`: what its `#!` line names, as npm's shims do, or else this Node. */
function commandFor(file: string): string[] {
  const [, line = 'node'] = /^\ufeff?#! *(?:\S*\/env +(?:-S +)?)?(.*\S)/.exec(fs.readFileSync(file, 'utf8')) ?? [];
  const [program = 'node', ...args] = line.split(/\s+/);
  return [path.basename(program) === 'node' ? process.execPath : program, ...args, file];
}

function environmentFor(name: string, home: string): NodeJS.ProcessEnv {
  return {
    ...Object.fromEntries(INHERITED.map((variable) => [variable, process.env[variable]])),
    ...Object.fromEntries(HOME_VARIABLES.map((variable) => [variable, home])),
    [`${prefixOf(name)}_TELEMETRY_DIR`]: path.join(home, 'telemetry'),
    DO_NOT_TRACK: '1',
    NO_UPDATE_NOTIFIER: '1',
    // Otherwise yargs breaks long names across lines (`getWrap` in its lib/usage.ts).
    YARGS_DISABLE_WRAP: '1',
  };
}

/** Runs the tool `name` from `file` with `words` and `--help`. Afterwards its processes and its folders are gone. */
export async function runHelp(name: string, file: string, words: readonly string[]): Promise<HelpOutput> {
  const [program = '', ...args] = commandFor(path.resolve(file));
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'askfirst-init-'));
  const [cwd = '', home = ''] = ['work', 'home'].map((part) => path.join(folder, part));
  for (const each of [cwd, home]) fs.mkdirSync(each);
  // Detached, the tool has no terminal, and leads a process group that includes what it starts. Windows has no groups.
  const detached = process.platform !== 'win32';
  const env = environmentFor(name, home);
  const child = spawn(program, [...args, ...words, '--help'], {
    cwd,
    env,
    detached,
    stdio: ['ignore', 'pipe', 'pipe'],
  });

  const kill = (): unknown => attempt(() => child.pid && process.kill(detached ? -child.pid : child.pid, 'SIGKILL'));
  function cleanUp(): void {
    kill();
    attempt(() => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  }
  process.on('exit', cleanUp);

  const output = { stdout: '', stderr: '' };
  let timer: NodeJS.Timeout | undefined;
  const failure = await new Promise<string | undefined>((resolve) => {
    timer = setTimeout(resolve, LIMIT_SECONDS * 1000, `did not end within ${LIMIT_SECONDS} seconds`);
    for (const stream of ['stdout', 'stderr'] as const) {
      child[stream].setEncoding('utf8').on('data', (text: string) => {
        if (output[stream].length < MAX_CHARACTERS) output[stream] += text;
        else resolve('printed without end');
      });
    }
    child.on('error', (error) => resolve(`could not be started with ${program} (${codeOf(error)})`));
    // A process that the tool left behind would keep its output open.
    child.on('exit', kill);
    child.on('close', (code, signal) => resolve(code === 0 ? undefined : `exited with ${code ?? signal}`));
  });
  clearTimeout(timer);
  process.off('exit', cleanUp);
  cleanUp();
  return { stdout: stripVTControlCharacters(output.stdout), stderr: stripVTControlCharacters(output.stderr), failure };
}
