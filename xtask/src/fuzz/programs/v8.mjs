// Runs WASI modules for the fuzzer. Each request on standard input is a module after its length in
// four bytes; each reply is a line of JSON with how the run ended and what it printed.

import {Buffer} from 'node:buffer';
import process from 'node:process';
import {Script, createContext} from 'node:vm';

// Only code that is entered through a script can be stopped when it runs too long.
const context = createContext({main: () => {}});
const callMain = new Script('main()');
const TIMEOUT_MS = 10_000;

/**
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @returns {[string, string]}
 */
function run(bytes) {
  /** @type {Buffer[]} */
  const chunks = [];
  /** @type {WebAssembly.Exports} */
  let exports = {};

  /** @type {(file: number, vectors: number, count: number, written: number) => number} */
  const fd_write = (_file, vectors, count, written) => {
    const memory = Buffer.from(/** @type {WebAssembly.Memory} */ (exports.memory).buffer);
    let total = 0;
    for (let at = vectors; at < vectors + 8 * count; at += 8) {
      const [start, length] = [memory.readUInt32LE(at), memory.readUInt32LE(at + 4)];
      chunks.push(Buffer.from(memory.subarray(start, start + length)));
      total += length;
    }
    memory.writeUInt32LE(total, written);
    return 0;
  };

  let end = 'returned';
  try {
    const imports = {wasi_snapshot_preview1: {fd_write}};
    exports = new WebAssembly.Instance(new WebAssembly.Module(bytes), imports).exports;
    context.main = exports.main;
    callMain.runInContext(context, {timeout: TIMEOUT_MS});
  } catch (error) {
    const failed = error instanceof WebAssembly.RuntimeError || error instanceof WebAssembly.Exception;
    end = failed ? 'failed' : String(error);
  }
  return [end, Buffer.concat(chunks).toString()];
}

let pending = Buffer.alloc(0);
for await (const chunk of process.stdin) {
  pending = Buffer.concat([pending, chunk]);
  while (pending.length >= 4 && pending.length >= 4 + pending.readUInt32LE(0)) {
    const end = 4 + pending.readUInt32LE(0);
    process.stdout.write(`${JSON.stringify(run(pending.subarray(4, end)))}\n`);
    pending = pending.subarray(end);
  }
}
