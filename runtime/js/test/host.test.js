// The interface of a module that was built without bindings.
import assert from 'node:assert/strict';
import {readFileSync} from 'node:fs';
import {SourceMap} from 'node:module';
import {describe, test} from 'node:test';
import {LEVELS, build, buildFile, sourceFile, zenac} from './support.js';

const {Exception, Tag} = WebAssembly;

/** @param {Uint8Array<ArrayBuffer>} bytes */
const exportNames = (bytes) => WebAssembly.Module.exports(new WebAssembly.Module(bytes)).map(({name}) => name);

/** @param {Uint8Array<ArrayBuffer>} bytes */
const importNames = (bytes) =>
  WebAssembly.Module.imports(new WebAssembly.Module(bytes)).map(({module, name}) => `${module}.${name}`);

/** @type {(wasm: any, string: unknown, length?: number) => string} */
const read = (wasm, string, length = wasm.$stringGetLength(string)) =>
  Buffer.from(Array.from({length}, (_, index) => wasm.$stringGetByte(string, index))).toString();

/** @type {(wasm: any, text: string) => unknown} */
function write(wasm, text) {
  const bytes = Buffer.from(text);
  const string = wasm.$stringCreate(bytes.length);
  bytes.forEach((byte, index) => wasm.$stringSetByte(string, index, byte));
  return string;
}

for (const level of LEVELS) {
  /** @type {(text: string, imports?: WebAssembly.Imports) => any} */
  const start = (text, imports = {}) =>
    new WebAssembly.Instance(new WebAssembly.Module(build(text, level)), imports).exports;

  describe(`at ${level}`, () => {
    test('only what the host can use is exported', () => {
      const bytes = build(
        `export let f = (): i32 => 1;
         export let identity = <T>(value: T): T => value;
         export abstract class Base {}
         export class Generic<T> {}
         export interface Shape {}
         export type Count = i32;
         export class Point { x: i32 = 1; size(): i32 { return this.x; } }
         let hidden = (): i32 => 2;
         let listed = (): i32 => 3;
         export {listed};`,
        level,
      );
      assert.deepEqual(exportNames(bytes).sort(), ['Point', 'f', 'listed']);
      assert.deepEqual(importNames(bytes), []);
    });

    test('numbers cross as wasm has them', () => {
      const wasm = start(`
        export let unsigned = (): u32 => -1 as u32;
        export let not = (flag: boolean): boolean => !flag;
        export let twice = (n: i64): i64 => n + n;
        export let tenth = (): f32 => 0.1;
        export let plus = (a: i32, b: i32 = 5): i32 => a + b;
        export let nothing = (): void => {};
        export let pair = (): inline (i32, f64) => (1, 2.5 as f64);
        export let find = (n: i32): inline (true, i32) | inline (false, _) => {
          if (n > 0) { return (true, n); }
          return (false, _);
        };`);
      assert.deepEqual(
        [wasm.unsigned(), wasm.not(true), wasm.not(false), wasm.twice(2n ** 40n), wasm.tenth(), wasm.nothing()],
        [-1, 0, 1, 2n ** 41n, Math.fround(0.1), undefined],
      );
      assert.equal(wasm.plus(1), 1, 'defaults are not applied');
      assert.deepEqual([...wasm.pair(), ...wasm.find(3), ...wasm.find(0)], [1, 2.5, 1, 3, 0, 0]);
    });

    test('globals are initialised, and a variable is shared', () => {
      const wasm = start(`
        let square = (n: i32): i32 => n * n;
        export let fixed = square(7);
        export let greeting = 'a text that is long enough to be data';
        export var count = 1;
        export let step = (): i32 => { count += 1; return count; };`);
      assert.equal(wasm.fixed.value, 49);
      assert.equal(read(wasm, wasm.greeting.value), 'a text that is long enough to be data');
      wasm.count.value = 10;
      assert.deepEqual([wasm.step(), wasm.count.value], [11, 11]);
    });

    test('objects are opaque, keep their identity and are checked', () => {
      const wasm = start(`
        export class Cat { lives: i32; new(this.lives: i32); }
        export class Dog { tricks: i32; new(this.tricks: i32); }
        export let lives = (cat: Cat | null): i32 => if (cat == null) -1 else cat.lives;
        export let tricks = (dog: Dog): i32 => dog.tricks;
        export let same = (cat: Cat): Cat => cat;
        export let isCat = (value: anyref): boolean => value is Cat;`);
      const [cat, dog] = [wasm.Cat(9), wasm.Dog(2)];
      assert.deepEqual([wasm.lives(cat), wasm.lives(null), wasm.tricks(dog)], [9, -1, 2]);
      assert.ok(wasm.same(cat) === cat);
      assert.deepEqual([cat, dog, {}, 'cat', null].map((value) => wasm.isCat(value)), [1, 0, 0, 0, 0]);
      assert.throws(() => wasm.lives(dog), TypeError);
      assert.throws(() => wasm.lives({}), TypeError);
    });

    test('the string helpers see a slice from its own start, and only strings', () => {
      const wasm = start(`
        export class Other {}
        export let middle = (text: String): String => text.sliceBytes(1, text.length - 1);`);
      const slice = wasm.middle(write(wasm, '[héllo]'));
      assert.equal(read(wasm, slice), 'héllo');
      assert.throws(() => wasm.$stringGetByte(slice, 6), WebAssembly.RuntimeError);
      assert.throws(() => wasm.$stringGetLength(wasm.Other()), WebAssembly.RuntimeError);
      assert.throws(() => wasm.middle('text'), TypeError);
    });

    test('console calls one import for each line', () => {
      /** @type {string[]} */
      const lines = [];
      /** @type {WebAssembly.ModuleImports} */
      const console = {log_i32: (/** @type {number} */ n) => lines.push(`i32 ${n}`)};
      for (const name of ['log', 'warn']) {
        console[`${name}_string`] = (/** @type {unknown} */ text, /** @type {number} */ length) =>
          lines.push(`${name} ${read(wasm, text, length)}`);
      }
      const wasm = start("export let main = (): void => { console.log('a'); console.warn('é'); log(7); };", {console});
      wasm.main();
      assert.deepEqual(lines, ['log a', 'warn é', 'i32 7']);
    });

    test('declared functions are imported under their names, if they are used', () => {
      const source = `
        @external('the clock', 'now:ms') declare function now(): f64;
        export declare function beep(times: i32): i32;
        declare function isReady(): boolean;
        declare function name(): String;
        declare function unused(): void;
        export let time = (): f64 => now();
        export let ready = (): boolean => isReady() == true;
        export let nameLength = (): i32 => name().length;`;
      assert.deepEqual(importNames(build(source, level)).sort(), ['env.beep', 'env.isReady', 'env.name', 'the clock.now:ms']);
      /** @type {unknown} */
      let name;
      const env = {beep: (/** @type {number} */ n) => n + 1, isReady: () => 2, name: () => name};
      const wasm = start(source, {'the clock': {'now:ms': () => 1.5}, env});
      name = write(wasm, 'four');
      assert.deepEqual([wasm.time(), wasm.beep(1), wasm.ready(), wasm.nameLength()], [1.5, 2, 1, 4]);
      name = 'not from the module';
      assert.throws(() => wasm.nameLength(), WebAssembly.RuntimeError);
    });

    test('a boolean among the results of an import is true if it is not zero', () => {
      const source = `
        declare function two(): inline (boolean, i32);
        export let first = (): boolean => { let (flag, _) = two(); return flag == true; };`;
      assert.equal(start(source, {env: {two: () => [5, 6]}}).first(), 1);
    });

    test('the memory is one page, all of it for the program', () => {
      const wasm = start(`
        @intrinsic('i32.load8_u') declare function load(address: i32): i32;
        @intrinsic('i32.store8') declare function store(address: i32, value: i32): void;
        export let increment = (): String => { store(0, load(0) + 1); return 'literals are elsewhere'; };`);
      const bytes = new Uint8Array(wasm.memory.buffer);
      bytes[0] = 41;
      wasm.increment();
      assert.deepEqual([bytes.length, bytes[0], bytes.findLastIndex(Boolean)], [65536, 42, 0]);
    });

    test('an instance survives exceptions and traps, and catches only its own', () => {
      const foreign = new Error('from JavaScript');
      const fail = () => {
        throw foreign;
      };
      const wasm = start(
        `declare function fail(): void;
         var calls = 0;
         export let raise = (): void => { calls += 1; throw new Error('no'); };
         export let remainder = (n: i32): i32 => { calls += 1; return 1 % n; };
         export let guarded = (): i32 => { try { fail(); } catch { return -1; } return 0; };
         export let count = (): i32 => calls;`,
        {env: {fail}},
      );
      assert.ok(wasm.zena_exception instanceof Tag);
      assert.throws(wasm.raise, (/** @type {any} */ it) => it instanceof Exception && it.is(wasm.zena_exception));
      assert.throws(() => wasm.remainder(0), WebAssembly.RuntimeError);
      assert.throws(wasm.guarded, foreign);
      assert.equal(wasm.count(), 2);
    });

    test('literals are longer than one instruction can make', () => {
      const items = Array.from({length: 10_001}, (_, index) => index);
      const wasm = start(`
        let constants = [${items}];
        let text = '${'x'.repeat(20_000)}';
        export let size = (index: i32): i32 => constants[index] + text.getByteAt(index);
        export let last = (n: i32): i32 => [${items}, n][n];`);
      assert.deepEqual([wasm.size(10_000), wasm.last(10_001), wasm.last(5)], [10_120, 10_001, 5]);
    });
  });
}

test('a constant main is 37 bytes', () => {
  assert.equal(build('export let main = (): i32 => 42;').length, 37);
});

test('a WASI program that prints is small, and imports only fd_write', () => {
  const bytes = build("export let main = (): void => { console.log('Hello, world!'); };", '--target', 'wasi');
  assert.ok(bytes.length <= 400, `${bytes.length} bytes`);
  assert.deepEqual(importNames(bytes), ['wasi_snapshot_preview1.fd_write']);
  assert.deepEqual(exportNames(bytes).sort(), ['_start', 'main', 'memory']);
});

test('an export may not take the name of an added one', () => {
  const {status, stderr} = zenac('build', sourceFile('export let memory = 1;'), '-o', '-');
  assert.equal(status, 1);
  assert.match(stderr, /`memory`/);
});

test('-g names the functions, and maps a trap back to its line', () => {
  const source = sourceFile(`class Divider {
      split(n: i32): i32 {
        return 12 % n;
      }
    }
    export let main = (n: i32): i32 => new Divider().split(n);`);
  buildFile(source, `${source}.wasm`, '--target', 'host', '-g', '-O0');
  const module = new WebAssembly.Module(readFileSync(`${source}.wasm`));
  const [url] = WebAssembly.Module.customSections(module, 'sourceMappingURL');
  assert.equal(Buffer.from(url).subarray(1).toString(), 'main.zena.wasm.map');

  const map = new SourceMap(JSON.parse(readFileSync(`${source}.wasm.map`, 'utf8')));
  const {main} = /** @type {any} */ (new WebAssembly.Instance(module).exports);
  assert.throws(
    () => main(0),
    (/** @type {any} */ error) => {
      const [, offset] = error.stack.match(/Divider\.split .*:(0x[0-9a-f]+)\)/);
      const {originalSource, originalLine} = /** @type {any} */ (map.findEntry(0, Number(offset)));
      assert.deepEqual([originalSource, originalLine + 1], ['main.zena', 3]);
      return true;
    },
  );
});
