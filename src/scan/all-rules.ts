// The scanner's patterns: `rules.cjs` in the package, which is loaded for the first value that needs them.
export { createRules, isCredential } from './rules.js';
export { findStrict } from './strict.js';
