// Prints the result of a module's `main`, and the CPU seconds that compiling and running it took.
import {readFileSync} from 'node:fs';

const bytes = readFileSync(process.argv[2] ?? '');
const before = process.cpuUsage();
const {instance} = await WebAssembly.instantiate(bytes);
const result = /** @type {() => number} */ (instance.exports.main)();
const {user, system} = process.cpuUsage(before);
console.log(`${result} ${(user + system) / 1e6}`);
