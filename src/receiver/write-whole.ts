import fs from 'node:fs';
import path from 'node:path';

/** Replaces a file by atomic rename, so that a crash or a full disk leaves the old content intact. */
export function writeAtomically(
  file: string,
  content: string | Buffer,
  options: { readonly mode?: number } = {},
): void {
  const draft = path.join(path.dirname(file), `.${path.basename(file)}.draft`);
  try {
    fs.writeFileSync(draft, content, { ...options, flush: true });
    fs.renameSync(draft, file);
  } finally {
    fs.rmSync(draft, { force: true });
  }
}
