// The entry point of `rules.cjs`, which holds the PII scanner's patterns and is loaded for the first value that needs
// them.
export { createRules, isCredential } from './rules.js';
export { findStrict } from './strict.js';
