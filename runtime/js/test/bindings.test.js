// `--bindings`, called from Node.
import assert from 'node:assert/strict';
import {copyFileSync, readFileSync} from 'node:fs';
import {join} from 'node:path';
import {describe, test} from 'node:test';
import {pathToFileURL} from 'node:url';
import {LEVELS, buildFile, importProgram, located, newFolder, sourceFile, typeCheck} from './support.js';

for (const level of LEVELS) {
  const zena = await importProgram('values', level);

  describe(`at ${level}`, () => {
    test('strings, booleans and integers are converted both ways', () => {
      assert.equal(zena.shout('\uFEFFa🙂', 2), '\uFEFFA🙂!!');
      assert.deepEqual([zena.not(true), zena.not(false)], [false, true]);
      assert.equal(zena.nextU32(2 ** 32 - 2), 2 ** 32 - 1);
      assert.equal(zena.nextI64(2n ** 63n - 1n), -(2n ** 63n));
      assert.equal(zena.nextU64(2n ** 63n), 2n ** 63n + 1n);
      assert.deepEqual([zena.other(0), zena.opposite('left')], [1, 'right']);
    });

    test('a missing argument takes its default, or is null', () => {
      assert.deepEqual([zena.shout('a'), zena.shout('a', undefined)], ['A!', 'A!']);
      assert.deepEqual([zena.orNull('a'), zena.orNull(''), zena.orNull(null), zena.orNull()], ['a', null, null, null]);
    });

    test('arrays are copied', () => {
      assert.deepEqual(zena.utf8('é'), Uint8Array.of(0xc3, 0xa9));
      assert.equal(zena.fromUtf8(Buffer.from('héllo')), 'héllo');
      assert.deepEqual(zena.lengths([['a', null], []]), [2, 0]);
      assert.deepEqual(zena.split('a,b'), ['a', 'b']);
      assert.deepEqual(zena.flags([true, false]), [false, true]);
    });

    test('records and tuples are copied', () => {
      assert.deepEqual(zena.mirror({x: 1, y: 2.5}), {x: 2.5, y: 1});
      assert.deepEqual(zena.mirror({x: 1, y: 2, label: 'p', extra: 0}), {x: 2, y: 1, label: 'p'});
      assert.deepEqual([zena.scale({}), zena.scale({by: 0}), zena.scale({by: 3})], [10, 0, 30]);
      assert.deepEqual([zena.swap([1, 'a']), zena.halves('ab')].flat(), ['a', 1, 'a', true]);
      const tree = (/** @type {number} */ n) => ({value: n, children: [{value: 2 * n, children: []}]});
      assert.deepEqual(zena.doubled(tree(1)), tree(2));
    });

    test('instances are handles', () => {
      const pet = zena.Pet('Rex');
      assert.deepEqual([zena.feed(pet), zena.feed(pet), zena.feed(zena.Cat())], [1, 2, 1]);
      assert.deepEqual([zena.nameOf(pet), zena.nameOf(zena.Cat())], ['Rex', 'cat']);
      assert.ok(zena.same(pet) === pet && zena.same(null) === null);
      assert.throws(() => zena.feed(zena.Stone()), TypeError);
    });

    test('an exception is an Error, and a trap stays a trap', () => {
      assert.throws(() => zena.check(4), {name: 'TooLarge', message: 'too large: 4'});
      assert.throws(() => zena.check(4), Error);
      assert.throws(() => zena.remainder(0), WebAssembly.RuntimeError);
    });

    test('each instance has its own variables', async () => {
      const fresh = await zena.instantiate();
      fresh.limit.value = 2 ** 32 - 1;
      fresh.check(4);
      assert.deepEqual([fresh.limit.value, zena.limit.value, zena.version], [2 ** 32 - 1, 3, 'v1']);
    });

    test('the clock needs no import', () => {
      const [before, now, after] = [Date.now(), zena.clock(), Date.now()];
      assert.ok(before <= now && now <= after);
    });

    test('a wrong value is refused with its place', () => {
      /** @type {[() => unknown, string][]} */
      const cases = [
        [() => zena.shout(1), 'shout: text must be a string, not 1'],
        [() => zena.remainder(1.5), 'remainder: n must be an i32, not 1.5'],
        [() => zena.nextU32(-1), 'nextU32: n must be a u32, not -1'],
        [() => zena.nextI64(1), 'nextI64: n must be an i64, as a bigint, not 1'],
        [() => zena.mirror({x: 1}), 'mirror: point.y must be a number, not undefined'],
        [() => zena.lengths([[], [7]]), 'lengths: rows[1][0] must be a string, not 7'],
        [() => zena.opposite('up'), 'opposite: side must be one of "left", "right", not "up"'],
        [() => zena.feed(null), 'feed: pet must be an object from the module, not null'],
      ];
      cases.forEach(([call, message]) => assert.throws(call, {name: 'TypeError', message}));
    });

    test('imports are converted, from the top level on', async (context) => {
      const log = context.mock.method(console, 'log', () => {});
      const {instantiate} = await importProgram('imports', level);
      const saved = new Map([['user', 'Zoë']]);
      const store = {read: saved.get.bind(saved), write: saved.set.bind(saved)};
      const {save} = await instantiate({store, env: {screen: () => ({width: 2 ** 31, names: ['a', 'b']})}});
      save();
      assert.deepEqual(log.mock.calls[0].arguments, ['started by Zoë']);
      assert.deepEqual([saved.get('screen'), saved.get('saved')], ['2147483648 a+b', true]);
      await assert.rejects(instantiate({store}), {message: 'the import env.screen must be supplied as a function'});
    });
  });
}

test('names from the program stay names', async () => {
  const zena = await importProgram('names');
  assert.deepEqual([zena.delete(3, 1), zena.default, zena.instantiate(), zena.then_()], [2, 'the default', 'mine', 1]);
  assert.deepEqual(Object.entries(zena.load(JSON.parse('{"__proto__": 1}'))), [['__proto__', 1]]);
  assert.equal((await zena.instantiate_()).delete(1, 1), 0);

  const quotes = await importProgram('quotes');
  assert.equal((await quotes.instantiate({'a"b\'c`${d}*/': {'\\\n__proto__': () => 5}})).main(), 5);
});

test('what cannot be converted is passed opaquely, with a warning', async () => {
  const warnings = buildFile(located('programs/names.zena'), join(newFolder(), 'names.wasm'), '--bindings');
  assert.deepEqual(warnings.match(/(?<=opaque-binding.*which `)\w+/g), ['adder', 'apply']);
  const zena = await importProgram('names');
  assert.equal(zena.apply(zena.adder(2), 3), 5);
});

test('the module may have any file name, or be given as bytes', async () => {
  const output = join(newFolder(), 'a b#é%');
  buildFile(sourceFile('export let one = (): i32 => 1;'), `${output}.wasm`, '--bindings');
  const {one, instantiate} = await import(pathToFileURL(`${output}.js`).href);
  assert.equal(one() + (await instantiate({}, readFileSync(`${output}.wasm`))).one(), 2);
});

test('an exception at the top level fails the import', async () => {
  const output = join(newFolder(), 'failing');
  buildFile(sourceFile("throw new Error('at the start');"), `${output}.wasm`, '--bindings');
  await assert.rejects(import(pathToFileURL(`${output}.js`).href), {message: 'at the start'});
});

test('the declarations pass tsc --strict, as does the web example', () => {
  const folder = newFolder();
  const names = ['values', 'imports', 'names', 'quotes'];
  names.forEach((name) => buildFile(located(`programs/${name}.zena`), join(folder, `${name}.wasm`), '--bindings'));
  buildFile(located('../../../examples/web/words.zena'), join(folder, 'words.wasm'), '--bindings');
  copyFileSync(located('programs/usage.ts'), join(folder, 'usage.ts'));
  copyFileSync(located('../../../examples/web/page.js'), join(folder, 'page.js'));
  typeCheck(...['usage.ts', 'page.js', 'quotes.d.ts'].map((file) => join(folder, file)));
});
