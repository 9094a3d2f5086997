// For the entry, which is built both as CommonJS and as an ES module. It loads a file of the package with
// `hasRequire ? require(FILE) : requireInNode(FILE)`, since a bundler follows only a `require` of a literal name.

/** Set by the build. */
declare const BUILT_AS_COMMONJS: boolean;

/** True in CommonJS, and in an ES module that a bundler or Bun gave a `require`. */
export const hasRequire: boolean =
  BUILT_AS_COMMONJS || (typeof require === 'function' && require !== globalThis.require);

/** Node gives an ES module no `require`. Making one takes milliseconds, so that is put off until it is needed. */
export function requireInNode<Exports>(file: string): Exports {
  return process.getBuiltinModule('node:module').createRequire(import.meta.url)(file);
}
