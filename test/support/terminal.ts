import { stripVTControlCharacters } from 'node:util';
import { spawn } from '@lydell/node-pty';
import { expect, onTestFinished } from 'vitest';

/** Runs a shell command line in a real terminal of 80 columns. */
export function terminal(box, line, env = {}) {
  const pty = spawn('bash', ['--norc', '-c', line], { cols: 80, rows: 50, cwd: box.cwd, env: { ...box.env, ...env } });
  let exited = false;
  const session = {
    raw: '',
    screen: () => stripVTControlCharacters(session.raw).replaceAll('\r', ''),
    type: (keys) => pty.write(keys),
    sees: (text) => expect.poll(session.screen).toContain(text),
    async answers(question, keys) {
      await session.sees(question);
      pty.write(keys);
    },
    done: new Promise((resolve) =>
      pty.onExit((exit) => {
        exited = true;
        resolve(exit);
      }),
    ),
  };
  pty.onData((text) => {
    session.raw += text;
  });
  onTestFinished(() => void (exited || pty.kill('SIGKILL')));
  return session;
}

/** The command line that runs a script. The terminal stays open a moment, so that no output is lost. */
export const node = (script, rest = '') => `${process.execPath} ${script} ${rest}; echo "exit=$?"; sleep 0.1`;

export const QUESTION = 'Send usage statistics? Press ? for details. (y/N)';
