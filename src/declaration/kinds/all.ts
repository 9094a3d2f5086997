// Exports each type of event field under its name. Lists are not here: `list-of.ts` derives a list type from any of
// these.
export { booleanKind as boolean } from './boolean.js';
export { contextKind as context } from './context.js';
export { countKind as count } from './count.js';
export { durationKind as duration } from './duration.js';
export { errorCodeKind as errorCode } from './error-code.js';
export { hashedKind as hashed } from './hashed.js';
export { integerKind as integer } from './integer.js';
export { oneOfKind as oneOf } from './one-of.js';
export { stackKind as stack } from './stack.js';
export { textKind as text } from './text.js';
export { versionKind as version } from './version.js';
