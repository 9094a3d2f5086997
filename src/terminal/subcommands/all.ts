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

/** The subcommands, in the order of the help. */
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

/** Other words for a subcommand. */
export const SYNONYMS: Readonly<Record<string, string>> = {
  disable: 'off',
  '--disable': 'off',
  'opt-out': 'off',
  enable: 'on',
};
