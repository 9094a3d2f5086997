import { escapeControls, type Json } from '../platform/json.js';
import { hardWrap, WIDTH } from './text.js';

function lines(value: Json, indent: string, label: string, comma: string): string[] {
  const flat = JSON.stringify(value, undefined, 1).replace(/\n */g, ' ');
  const line = escapeControls(`${indent}${label}${flat}${comma}`);
  if (line.length <= WIDTH || typeof value !== 'object' || value === null) return hardWrap(line);
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  const inner = Object.entries(value).flatMap(([key, item], at, all) =>
    lines(item, `${indent}  `, Array.isArray(value) ? '' : `${JSON.stringify(key)}: `, at < all.length - 1 ? ',' : ''),
  );
  return [escapeControls(`${indent}${label}${open}`), ...inner, `${indent}${close}${comma}`];
}

/** Serializes a value as one line of JSON with sorted keys, and escapes control characters. */
export function canonical(value: unknown): string {
  const { stringify } =
    require('./vendor/json-stable-stringify.cjs') as typeof import('../vendor/json-stable-stringify.js');
  return escapeControls(stringify(value) ?? 'null');
}

/** Pretty-prints JSON with sorted keys. An object or array stays on one line if it fits in 80 columns. */
export function readable(value: Json): string {
  return lines(JSON.parse(canonical(value)) as Json, '', '', '').join('\n');
}
