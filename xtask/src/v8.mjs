// Runs `main` of each `--target host` module whose path is a line of standard input, and answers
// each with one line of JSON: what it printed, its result, and whether it failed.
import {readFileSync} from 'node:fs';
import {Script} from 'node:vm';

const TIME_LIMIT_MS = 60_000;

// Only a script can be given a time limit.
const call = new Script('work()');

/**
 * @typedef {object} Exports
 * @property {() => unknown} [main]
 * @property {(text: unknown) => number} $stringGetLength
 * @property {(text: unknown, index: number) => number} $stringGetByte
 */

/** @param {string} path */
function run(path) {
  /** @type {Exports} */
  let wasm;
  let started = false;
  let unreadable = false;
  let stdout = '';
  /** @type {(text: unknown, length: number) => string} */
  const decode = (text, length) =>
    Buffer.from(Array.from({length}, (_, index) => wasm.$stringGetByte(text, index))).toString();
  /** @type {(value: unknown) => void} */
  const print = (value) => {
    stdout += `${value}\n`;
  };
  /** @type {(text: unknown, length: number) => void} */
  const printText = (text, length) => {
    // The exports that read a string do not exist while the start function runs.
    if (started) print(decode(text, length));
    else unreadable = true;
  };
  const ignore = () => {};
  const console = {
    log_i32: print,
    log_f32: print,
    log_string: printText,
    info_string: printText,
    debug_string: printText,
    warn_string: ignore,
    error_string: ignore,
  };

  const work = () => {
    const module = new WebAssembly.Module(readFileSync(path));
    if (WebAssembly.Module.imports(module).some((wanted) => wanted.module !== 'console')) {
      return {skipped: true};
    }
    const {exports} = new WebAssembly.Instance(module, {console});
    wasm = /** @type {Exports} */ (/** @type {unknown} */ (exports));
    started = true;
    const value = wasm.main?.();
    const isText = typeof value === 'object' && value !== null && !Array.isArray(value);
    const result = isText ? decode(value, wasm.$stringGetLength(value)) : value;
    return {stdout, unreadable, result: result === undefined ? null : String(result)};
  };

  try {
    return call.runInNewContext({work}, {timeout: TIME_LIMIT_MS});
  } catch (error) {
    // A trap, a stack overflow or a Zena exception, which is no JavaScript `Error`.
    const isFailure =
      error instanceof WebAssembly.RuntimeError ||
      error instanceof RangeError ||
      Object.prototype.toString.call(error) === '[object WebAssembly.Exception]';
    return isFailure ? {stdout, unreadable, failed: true} : {refusal: String(error)};
  }
}

const paths = readFileSync(0, 'utf8').split('\n').filter(Boolean);
for (const path of paths) {
  process.stdout.write(`${JSON.stringify(run(path))}\n`);
}
