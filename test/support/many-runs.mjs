// Imported for its effects, by a program that plays many synchronous runs in one process.
import { AsyncLocalStorage } from 'node:async_hooks';

// On Node 20, each storage that stayed enabled would slow every later promise.
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  try {
    return run.apply(this, args);
  } finally {
    this.disable();
  }
};
// Many errors are thrown on purpose, and their stacks would take a tenth of the time.
Error.stackTraceLimit = 0;
