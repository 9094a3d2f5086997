// Lazy loading for the entry point, which is built as both CommonJS and an ES module. Callers write `hasRequire ?
// require(FILE) : requireInNode(FILE)`, since bundlers follow only a `require` of a literal name.

/** A compile-time constant that is true in the CommonJS build. */
declare const BUILT_AS_COMMONJS: boolean;

/** True in CommonJS, and in an ES module that a bundler or Bun gave a `require`. */
export const hasRequire: boolean =
  BUILT_AS_COMMONJS || (typeof require === 'function' && require !== globalThis.require);

/**
 * Loads a file of this package from an ES module, which has no `require`. `createRequire` is slow, so it is called only
 * here.
 */
export function requireInNode<Exports>(file: string): Exports {
  return process.getBuiltinModule('node:module').createRequire(import.meta.url)(file);
}
