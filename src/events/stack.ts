// Extracts the tool's own frames from an error's stack. A stack starts with the error message, which can hold anything,
// even lines that look like frames. Parsing therefore starts only where the message is known to end.

import { attempt, once } from '../platform/attempt.js';
import { fs } from '../platform/node.js';
import { isShared } from './shared-folders.js';
import { nearestManifest, ships } from './shipped.js';

const OTHER = 'other';
const FRAME_START = '    at ';
/** Stack lines longer than this are not parsed, which bounds the work. No real frame is this long. */
const MAX_LINE = 4096;
/** Matches the error name at the start of a stack, such as `TypeError` or `TypeError [ERR_INVALID_ARG_TYPE]`. */
const ERROR_NAME = /^[^\n:]{0,200}/;
const LINE_AND_COLUMN = /:(\d{1,9})(?::\d{1,9})?$/;
const ABSOLUTE = /^(?:file:|[\\/]|[a-z]:[\\/])/i;
/** Matches the source line and caret that Node puts at the start of some stacks, such as a syntax error's. */
const SOURCE_EXCERPT = /^[^\n]*:\d+\n[^\n]*\n[ \t]*\^*\n\n/;
const DEPENDENCY = /(?:^|\/)node_modules\//i;
/** Matches locations that are not real files: `[eval]`, `[stdin]`, or a function name that was mistaken for a path. */
const NO_FILE = /\[(?:eval\d*|stdin)\]|[\0-\x1f:]| \(\//;
const WINDOWS = /^(?:[a-z]:|\/\/)/i;

/** Returns the part of a stack after the error message, or `undefined` if the message's end cannot be located. */
function afterMessage(text: string, message: string, givenName: unknown): string | undefined {
  const isNamed = typeof givenName === 'string' && text.startsWith(`${givenName}: `);
  const name = isNamed ? givenName : (ERROR_NAME.exec(text)?.[0] ?? '');
  // Tools often add a prefix to `error.message` when they rethrow, while the stack keeps the original message.
  const firstLine = text.slice(name.length + 2, text.indexOf('\n'));
  const original = message.slice(Math.max(0, message.indexOf(firstLine)));
  const headers = message ? [`${name}: ${original}\n`] : [`${name}\n`, `${name}: \n`];
  const header = headers.find((candidate) => text.startsWith(candidate));
  return header && text.slice(header.length);
}

/** Returns the stack lines that directly follow the error message, without `at`. Any text appended later is ignored. */
function frameLines(thrown: unknown): string[] {
  const { stack, message, name } = thrown as Partial<Error>;
  if (typeof stack !== 'string' || typeof message !== 'string') return [];
  const rest = afterMessage(stack, message, name) ?? afterMessage(stack.replace(SOURCE_EXCERPT, ''), message, name);
  const lines = rest?.split('\n') ?? [];
  const end = lines.findIndex((line) => !line.startsWith(FRAME_START));
  return (end < 0 ? lines : lines.slice(0, end)).map((line) => line.slice(FRAME_START.length));
}

/** Converts a path or `file:` URL to a path with forward slashes, no `.` or `..` segments, and no trailing slash. */
function normalize(location: string): string {
  let path = location;
  if (/^file:/i.test(location)) {
    const { host, pathname } = new URL(location);
    path = (host && `//${host}`) + decodeURIComponent(pathname).replace(/^\/(?=[a-z]:)/i, '');
  }
  path = path.replaceAll('\\', '/').replace(/^\/\/\?\/(?:(UNC)\/)?/i, (_, share) => (share ? '//' : ''));
  const segments: string[] = [];
  for (const segment of path.split('/')) {
    if (segment === '..') segments.pop();
    else if (segment && segment !== '.') segments.push(segment);
  }
  return (/^\/{0,2}/.exec(path)?.[0] ?? '') + segments.join('/');
}

/** Returns a folder's path both as given and with symlinks resolved, since stack traces use real paths. */
function pathVariantsOf(folder: string): string[] {
  const onDisk = /^file:/i.test(folder) ? new URL(folder) : folder;
  const real = attempt(() => fs.realpathSync(onDisk));
  return [folder, real ?? folder].map(normalize);
}

/**
 * Returns the given and real paths of `root`, the folder whose stack frames may be sent. Returns none for a shared
 * folder, which may hold the user's files.
 */
function pathVariantsOfRoot(root: string): string[] {
  // Reject a relative root, which would resolve to the user's working folder.
  if (!ABSOLUTE.test(root)) return [];
  const os = process.getBuiltinModule('node:os');
  const given = [attempt(os.homedir), attempt(() => os.userInfo().homedir), attempt(os.tmpdir)];
  const homes = given.flatMap((folder) => (folder && ABSOLUTE.test(folder) ? pathVariantsOf(folder) : []));
  const spellings = pathVariantsOf(root);
  return spellings.some((path) => isShared(path, homes)) ? [] : spellings;
}

/** Returns the `FILE:LINE:COLUMN` part of a stack frame, which may be in parentheses after a function name. */
function locationOf(frame: string): string | undefined {
  const bare = frame.replace(/^async /, '');
  if (!bare.endsWith(')')) return bare;
  // Use the first opening parenthesis, since a folder name may contain another. An `eval` frame yields no valid path.
  const opening = bare.indexOf(' (');
  return opening < 0 ? undefined : bare.slice(opening + 2, -1);
}

function within(root: string, path: string): string | undefined {
  const start = path.slice(0, root.length + 1);
  const isUnder = WINDOWS.test(root) ? start.toLowerCase() === `${root.toLowerCase()}/` : start === `${root}/`;
  return isUnder ? path.slice(start.length) : undefined;
}

function withinAny(roots: readonly string[], path: string): string | undefined {
  return roots.map((root) => within(root, path)).find(Boolean);
}

/** Returns a frame's relative file and line number if the file is under `roots` and outside `node_modules`. */
function fileAndLineOf(frame: string, roots: readonly string[]): { file: string; line?: string } | undefined {
  const location = frame.length <= MAX_LINE ? locationOf(frame) : undefined;
  const position = location && ABSOLUTE.test(location) && LINE_AND_COLUMN.exec(location);
  if (!position) return undefined;
  // Strip any query or fragment, which some module loaders append even to plain paths.
  const file = withinAny(roots, normalize(location.slice(0, position.index)))?.replace(/[?#].*/s, '');
  return !file || DEPENDENCY.test(file) || NO_FILE.test(file) ? undefined : { file, line: position[1] };
}

/** The facts about this run that help to tell the tool's own files from the user's. */
export interface RunPaths {
  /** The working folder at the start of the run, and the current one. */
  readonly workingFolders: readonly (string | undefined)[];
  /** The real path of the tool's entry script. */
  readonly script: string;
  /**
   * Receives a debug message when a stack frame in the tool's folder is withheld because the file may be the user's.
   */
  explain(text: string): void;
}

/**
 * Returns a check that gives the reason why a file under `roots` may be the user's, or `undefined` if it is the tool's.
 */
function createFileCheck(roots: readonly string[], where: RunPaths): (file: string) => string | undefined {
  const { manifest, way = '' } = nearestManifest(roots.at(-1) ?? '') ?? {};
  if (manifest && Array.isArray(manifest.files)) {
    return (file) => (ships(manifest, way + file) ? undefined : 'its file is not in "files" of package.json');
  }
  const worksInRoot = where.workingFolders.some((folder) => folder && withinAny(roots, `${normalize(folder)}/.`));
  const script = withinAny(roots, normalize(where.script));
  const reason = 'package.json has no "files", and the working folder is in root';
  return (file) => (worksInRoot && file !== script ? reason : undefined);
}

/**
 * Returns up to `max` stack frames of an error, innermost first. A frame in a file that the tool ships under `root`
 * looks like `dist/build.js:120`, and consecutive other frames collapse into one `other`. Returns an empty list for a
 * non-error, or if the stack no longer starts with the message. Never throws.
 */
export function framesOf(thrown: unknown, root: string, max: number, where: RunPaths): string[] {
  const isError = attempt(() => thrown instanceof Error || Object.prototype.toString.call(thrown) === '[object Error]');
  const lines = (isError && attempt(() => frameLines(thrown))) || [];
  const roots = (lines.length > 0 && attempt(() => pathVariantsOfRoot(root))) || [];
  const fileCheck = once(() => createFileCheck(roots, where));
  const reasons = new Set<string>();

  function ownFrame(line: string): string | undefined {
    const place = fileAndLineOf(line, roots);
    const reason = place && fileCheck()(place.file);
    if (reason) reasons.add(reason);
    return place && !reason ? `${place.file}:${place.line}` : undefined;
  }

  const frames: string[] = [];
  for (const line of lines) {
    const frame = attempt(() => ownFrame(line)) ?? OTHER;
    if (frame !== OTHER || frames.at(-1) !== OTHER) frames.push(frame);
  }
  for (const reason of reasons) where.explain(`a frame under root became "other": ${reason}`);
  return max > 0 ? frames.slice(0, max) : [];
}
