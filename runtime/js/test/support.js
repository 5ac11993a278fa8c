// Builds Zena programs for the tests, with the binary that $ZENAC names.
import assert from 'node:assert/strict';
import {spawnSync} from 'node:child_process';
import {mkdtempSync, readFileSync, rmSync, writeFileSync} from 'node:fs';
import {tmpdir} from 'node:os';
import {join} from 'node:path';
import {fileURLToPath, pathToFileURL} from 'node:url';

export const LEVELS = ['-O0', '-O2', '-Os'];

const scratch = mkdtempSync(join(tmpdir(), 'zenac-js-'));
process.on('exit', () => rmSync(scratch, {recursive: true, force: true}));

export const newFolder = () => mkdtempSync(join(scratch, 'case-'));

/** @param {string} path from the `test` folder */
export const located = (path) => fileURLToPath(new URL(path, import.meta.url));

/** @param {string[]} args */
export function zenac(...args) {
  return spawnSync(process.env.ZENAC ?? located('../../../target/release/zenac'), args, {encoding: 'utf8'});
}

/**
 * Builds a file, and gives the warnings.
 * @type {(source: string, output: string, ...flags: string[]) => string}
 */
export function buildFile(source, output, ...flags) {
  const {status, stderr} = zenac('build', source, '-o', output, ...flags);
  assert.equal(status, 0, stderr);
  return stderr;
}

/** @param {string} text */
export function sourceFile(text) {
  const path = join(newFolder(), 'main.zena');
  writeFileSync(path, text);
  return path;
}

/**
 * The bytes of a program, for `host` unless the flags name a target.
 * @type {(text: string, ...flags: string[]) => Uint8Array<ArrayBuffer>}
 */
export function build(text, ...flags) {
  const source = sourceFile(text);
  buildFile(source, `${source}.wasm`, ...(flags.includes('--target') ? [] : ['--target', 'host']), ...flags);
  return new Uint8Array(readFileSync(`${source}.wasm`));
}

/**
 * Builds `programs/NAME.zena` with bindings, and imports them.
 * @type {(name: string, ...flags: string[]) => Promise<any>}
 */
export function importProgram(name, ...flags) {
  const output = join(newFolder(), name);
  buildFile(located(`programs/${name}.zena`), `${output}.wasm`, '--target', 'host', '--bindings', ...flags);
  return import(pathToFileURL(`${output}.js`).href);
}

/** @param {string[]} files */
export function typeCheck(...files) {
  const options = '--strict --noEmit --allowJs --checkJs --target es2023 --module preserve'.split(' ');
  const tsc = located('../node_modules/typescript/bin/tsc');
  const {status, stdout} = spawnSync(process.execPath, [tsc, ...files, ...options], {cwd: scratch, encoding: 'utf8'});
  assert.equal(status, 0, stdout);
}
