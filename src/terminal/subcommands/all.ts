import { feedback } from './feedback.js';
import { history } from './history.js';
import { local } from './local.js';
import { off } from './off.js';
import { on } from './on.js';
import { preview } from './preview.js';
import { purge } from './purge.js';
import { send } from './send.js';
import { status } from './status.js';
import type { Subcommand } from './subcommand.js';

/** The `telemetry` subcommands, in the order in which the help lists them. */
export const SUBCOMMANDS: Readonly<Record<string, Subcommand>> = {
  status,
  on,
  off,
  local,
  preview,
  send,
  purge,
  history,
  feedback,
};

/** Maps alternative spellings to the `telemetry` subcommand that they mean. */
export const SYNONYMS: Readonly<Record<string, string>> = {
  disable: 'off',
  '--disable': 'off',
  'opt-out': 'off',
  enable: 'on',
};
