import type { Declaration } from '../declaration/declaration.js';
import { declarationFilesAt, loadDeclaration } from '../maintainer/declaration.js';
import { CliError } from '../maintainer/tool.js';
import { retentionOf } from './expiry.js';
import { releasesOf } from './releases.js';

type Release = Declaration & { readonly file: string };

/** Sorts releases newest first. Throws a usage error (exit code 2) if they belong to different tools. */
export function ofOneTool(releases: readonly Release[]): Release[] {
  try {
    return releasesOf(releases);
  } catch (error) {
    throw new CliError((error as Error).message, 2);
  }
}

/**
 * Loads the telemetry schema of each release from the given files and folders, newest first, each with its file's path.
 */
export async function loadReleases(places: readonly string[]): Promise<Release[]> {
  const declarations = [];
  for (const file of places.flatMap(declarationFilesAt)) declarations.push({ ...(await loadDeclaration(file)), file });
  return ofOneTool(declarations);
}

/**
 * Returns warnings for the maintainer if `retentionDays` is unset, differs between releases, or is too short for
 * summaries.
 */
export function notesOnRetention(declarations: readonly Declaration[]): string[] {
  const retentionDays = retentionOf(declarations);
  if (retentionDays === Infinity) return ['Note: retentionDays is not set, so nothing expires.'];
  const notes: string[] = [];
  const shortest = declarations.find(({ options }) => options.retentionDays === retentionDays);
  if (declarations.some(({ options }) => options.retentionDays !== retentionDays)) {
    notes.push(
      `Note: all data is kept for ${retentionDays} days, the retentionDays of ${shortest?.version}, which is the shortest.`,
    );
  }
  const periodOf = ({ options: { anonymous } }: Declaration): number => (anonymous?.every === 'day' ? 1 : 7);
  if (declarations.some((each) => each.options.anonymous && retentionDays <= 2 * periodOf(each))) {
    notes.push(
      'Note: a summary is as old as the start of its period, so with this retentionDays many expire as they come.',
    );
  }
  return notes;
}
