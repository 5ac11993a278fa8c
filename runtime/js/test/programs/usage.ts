// What the declarations must accept and refuse. It is checked beside the built modules.
import {Cat, Pet, Stone, doubled, feed, limit, mirror, nameOf, nextU64, opposite, orNull, shout, split} from './values.js';
import {instantiate} from './imports.js';
import theDefault, {delete as remove} from './names.js';

const words: string[] = split(shout(theDefault));
const label: string | undefined = mirror({x: 1, y: remove(2, 1)}).label;
const large: bigint = nextU64(1n);
const pet: Pet = Cat();
limit.value = feed(pet) + doubled({value: 1, children: []}).children[0].value;
nameOf(Cat());

// @ts-expect-error a handle of another class
feed(Stone());
// @ts-expect-error not a handle
feed({});
// @ts-expect-error it may be null
orNull('').length;
// @ts-expect-error not one of the literals
opposite('up');
// @ts-expect-error a number is no bigint
nextU64(1);

const {save} = await instantiate({
  store: {read: (key) => key.toUpperCase(), write: (key: string, value: string | boolean) => console.log(key, value)},
  env: {screen: () => ({width: Number(large), names: [...words, label ?? '']})},
});
save();
// @ts-expect-error the imports are missing
await instantiate();
