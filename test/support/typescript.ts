import path from 'node:path';
import ts from 'typescript';
import { root } from './packed.mjs';

/** Checks files strictly, and gives the errors. Node's types are there only if `types` asks for them. */
export function typeErrors(files, types = []) {
  const program = ts.createProgram(files, {
    strict: true,
    noEmit: true,
    allowJs: true,
    checkJs: true,
    module: ts.ModuleKind.NodeNext,
    target: ts.ScriptTarget.ES2022,
    typeRoots: [path.join(root, 'node_modules/@types')],
    types,
  });
  return ts
    .getPreEmitDiagnostics(program)
    .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`);
}

export const toJavaScript = (source) =>
  ts.transpile(source, { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ES2022 });
