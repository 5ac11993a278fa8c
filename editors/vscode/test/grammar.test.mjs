// Runs the grammar through the tokenizer that VS Code uses.

import assert from 'node:assert/strict';
import {readFileSync} from 'node:fs';
import {createRequire} from 'node:module';
import {test} from 'node:test';
import oniguruma from 'vscode-oniguruma';
import textmate from 'vscode-textmate';

const {resolve} = createRequire(import.meta.url);
await oniguruma.loadWASM(readFileSync(resolve('vscode-oniguruma/release/onig.wasm')));
const path = resolve('../syntaxes/zena.tmLanguage.json');
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => textmate.parseRawGrammar(readFileSync(path, 'utf8'), path),
});
const grammar = await registry.loadGrammar('source.zena');

/** A line, some text in it, and the innermost scope at the start of that text. */
const cases = [
  ['/// Docs', 'Docs', 'comment.line.documentation'],
  ["let s = 'a // b';", '// b', 'string.quoted.single'],
  ["'it\\'s' + x", 'x', 'variable.other'],
  ['`a ${ {k: 1}.k } tail`', '1', 'constant.numeric'],
  ['`a ${ {k: 1}.k } tail`', 'tail', 'string.template'],
  ['`\\${x}`', 'x', 'string.template'],
  ['0..0xff', '0xff', 'constant.numeric'],
  ['0..this.size', 'this', 'variable.language'],
  ['sealed class shape {', 'shape', 'entity.name.type'],
  ['let area = (w: i32): i32 => w;', 'area', 'entity.name.function'],
  ['let area = (w: i32): i32 => w;', 'i32', 'support.type.primitive'],
  ['this.#size', '#size', 'variable.other.property.private'],
  ['return match (x) {', 'match', 'keyword.control'],
  ['text.match(x)', 'match', 'entity.name.function'],
  ['Buffer.new(4)', 'new', 'entity.name.function'],
  ["import {a} from 'b';", 'from', 'keyword.control.import'],
  ['let from = 1;', 'from', 'variable.other'],
  ['type Id = i32;', 'type', 'storage.type'],
  ['f(type, on)', 'type', 'variable.other'],
  ['extension class E on i32 {', 'on i32', 'storage.modifier'],
];

for (const [line, text, scope] of cases) {
  test(`${text} in ${line}`, () => {
    const at = line.indexOf(text);
    const tokens = grammar?.tokenizeLine(line, textmate.INITIAL).tokens;
    assert.equal(tokens?.find((token) => at < token.endIndex)?.scopes.at(-1), `${scope}.zena`);
  });
}
