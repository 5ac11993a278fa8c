// Loads a module built with `--bindings`, and converts the values that cross its boundary.
// It is driven by a description of the module, which zenac writes after it in NAME.js.

/**
 * @typedef {{name: string, shape: number, optional: boolean}} Field
 * @typedef {{kind: string, parts?: number[], fields?: Field[], values?: unknown[]}} Shape
 * @typedef {{params: Field[], result: number}} Signature
 * @typedef {{name: string, wasmName: string, signature?: Signature, shape?: number, mutable?: boolean}} Export
 * @typedef {{module: string, name: string, wasmName: string, signature: Signature}} Import
 * @typedef {{file: string, shapes: Shape[], exports: Export[], imports: Import[]}} Description
 * @typedef {Record<string, Record<string, Function> | undefined>} Imports
 * @typedef {Record<string, any>} WasmExports
 */

/**
 * @typedef {object} Converter
 * @property {(value: any, place: string) => any} toZena `place` names the value if it is wrong.
 * @property {(value: any) => any} toJs
 */

/** The shape of a byte array. */
const BYTES = 0;

const encoder = new TextEncoder();
const decoder = new TextDecoder('utf-8', {ignoreBOM: true});

/**
 * @param {Description} description
 * @param {Imports} [imports]
 * @param {BufferSource | WebAssembly.Module} [source]
 */
export async function load(description, imports = {}, source = undefined) {
  const boundary = new Boundary(description.shapes);
  const wasmImports = link(boundary, description.imports, imports);
  const module = await compile(source ?? new URL(encodeURIComponent(description.file), import.meta.url));
  const wasm = /** @type {WasmExports} */ ((await WebAssembly.instantiate(module, wasmImports)).exports);
  boundary.wasm = wasm;
  // The top level runs only now, so that what it passes to imports can be converted.
  boundary.guard(() => wasm['$zenac.start']?.());

  const exports = description.exports.map((item) => [item.name, expose(boundary, item)]);
  if (wasm.memory instanceof WebAssembly.Memory) exports.push(['memory', wasm.memory]);
  return Object.freeze(Object.fromEntries(exports));
}

/** @param {URL | BufferSource | WebAssembly.Module} source */
async function compile(source) {
  if (source instanceof WebAssembly.Module) return source;
  if (!(source instanceof URL)) return WebAssembly.compile(source);
  if (source.protocol === 'file:' && globalThis.process) {
    return WebAssembly.compile(await globalThis.process.getBuiltinModule('fs/promises').readFile(source));
  }
  const response = await fetch(source);
  if (!response.ok) throw new Error(`cannot load ${source}: status ${response.status}`);
  return response.headers.get('Content-Type') === 'application/wasm'
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer());
}

/** One instance's converters, each made when it is first needed. */
class Boundary {
  /** @type {WasmExports} */
  wasm = {};
  /** @type {Converter[]} */
  #converters = [];

  /** @param {Shape[]} shapes */
  constructor(shapes) {
    this.shapes = shapes;
  }

  /** @type {(shape: number, value: unknown, place: string) => any} */
  toZena(shape, value, place) {
    return this.#converter(shape).toZena(value, place);
  }

  /**
   * Any reference can be unset, and is then null whatever its type.
   * @type {(shape: number, value: unknown) => any}
   */
  toJs(shape, value) {
    return value === null ? null : this.#converter(shape).toJs(value);
  }

  /** @param {number} shape */
  #converter(shape) {
    return (this.#converters[shape] ??= simple[this.shapes[shape].kind] ?? composite(this, shape));
  }

  /**
   * Whether a value of this shape takes a place in a wasm signature.
   * @param {number} shape
   */
  isPassed(shape) {
    return this.shapes[shape].kind !== 'void';
  }

  /** @param {unknown} string */
  readString(string) {
    const {$stringGetLength, $stringGetByte} = this.wasm;
    return decoder.decode(readBytes(string, $stringGetLength, $stringGetByte));
  }

  /**
   * Calls into the module, and turns a Zena exception into an `Error`.
   * @param {() => unknown} call
   */
  guard(call) {
    try {
      return call();
    } catch (thrown) {
      const {zena_exception: tag, $describe} = this.wasm;
      if (!(tag && thrown instanceof WebAssembly.Exception && thrown.is(tag))) throw thrown;
      const text = decoder.decode(this.toJs(BYTES, $describe(thrown.getArg(tag, 0))));
      const [name] = text.split(': ', 1);
      throw Object.assign(new Error(text.slice(name.length + 2), {cause: thrown}), {name});
    }
  }
}

/** @type {(boundary: Boundary, item: Export) => unknown} */
function expose(boundary, item) {
  const {name, wasmName, signature, shape = BYTES} = item;
  if (signature) return exposeFunction(boundary, item, signature);
  const global = boundary.wasm[wasmName];
  if (!item.mutable) return boundary.toJs(shape, global?.value);
  return {
    get value() {
      return boundary.toJs(shape, global?.value);
    },
    set value(value) {
      global.value = boundary.toZena(shape, value, name);
    },
  };
}

/** @type {(boundary: Boundary, item: Export, signature: Signature) => Function} */
function exposeFunction(boundary, {name, wasmName}, {params, result}) {
  const places = params.map((param) => `${name}: ${param.name}`);
  const call = (/** @type {unknown[]} */ ...values) => {
    let count = params.length;
    while (params[count - 1]?.optional && values[count - 1] === undefined) count -= 1;
    const target = boundary.wasm[count < params.length ? `$${wasmName}.${count}` : wasmName];
    const args = params
      .slice(0, count)
      .flatMap(({shape}, index) =>
        boundary.isPassed(shape) ? [boundary.toZena(shape, values[index], places[index])] : [],
      );
    return boundary.toJs(
      result,
      boundary.guard(() => target(...args)),
    );
  };
  return Object.defineProperty(call, 'name', {value: name});
}

/** @type {(boundary: Boundary, wanted: Import[], supplied: Imports) => WebAssembly.Imports} */
function link(boundary, wanted, supplied) {
  const defaults = {wasi_snapshot_preview1: wasiImports(boundary)};
  const modules = Object.assign(Object.create(null), {console: consoleImports(boundary)});
  for (const {module, name, wasmName, signature} of wanted) {
    const owner = [supplied, defaults]
      .map((imports) => property(imports, module))
      .find((functions) => typeof property(functions, name) === 'function');
    if (!owner) throw new TypeError(`the import ${module}.${name} must be supplied as a function`);
    const place = `the result of ${module}.${name}`;
    modules[module] ??= Object.create(null);
    modules[module][wasmName] = (/** @type {unknown[]} */ ...values) => {
      const args = signature.params.map(({shape}) =>
        boundary.isPassed(shape) ? boundary.toJs(shape, values.shift()) : undefined,
      );
      return boundary.toZena(signature.result, owner[name](...args), place);
    };
  }
  return modules;
}

/** @param {Boundary} boundary */
function consoleImports(boundary) {
  /** @type {(method: 'log' | 'error' | 'warn' | 'info' | 'debug') => (string: unknown) => void} */
  const printer = (method) => (string) => console[method](boundary.readString(string));
  /** @type {(number: number) => void} */
  const printNumber = (number) => console.log(number);
  return Object.assign(Object.create(null), {
    log_string: printer('log'),
    error_string: printer('error'),
    warn_string: printer('warn'),
    info_string: printer('info'),
    debug_string: printer('debug'),
    log_i32: printNumber,
    log_f32: printNumber,
  });
}

/**
 * What `zena:time` and `zena:random` need.
 * @param {Boundary} boundary
 */
function wasiImports(boundary) {
  const WALL_CLOCK = 0;
  return {
    /** @type {(clock: number, precision: bigint, address: number) => number} */
    clock_time_get(clock, _precision, address) {
      const nanoseconds =
        clock === WALL_CLOCK ? BigInt(Date.now()) * 1_000_000n : BigInt(Math.round(performance.now() * 1e6));
      new DataView(boundary.wasm.memory.buffer).setBigUint64(address >>> 0, nanoseconds, true);
      return 0;
    },
    /** @type {(address: number, length: number) => number} */
    random_get(address, length) {
      crypto.getRandomValues(new Uint8Array(boundary.wasm.memory.buffer, address >>> 0, length));
      return 0;
    },
  };
}

/** @type {(value: any) => any} */
const same = (value) => value;

/**
 * The converters that need nothing from the module.
 * @type {Record<string, Converter | undefined>}
 */
const simple = {
  void: {toZena: () => undefined, toJs: () => undefined},
  null: {toZena: () => null, toJs: () => null},
  opaque: {toZena: same, toJs: same},
  i32: checked('an i32', (value) => typeof value === 'number' && (value | 0) === value),
  u32: checked(
    'a u32',
    (value) => typeof value === 'number' && value >>> 0 === value,
    (value) => value >>> 0,
  ),
  i64: checked('an i64, as a bigint', (value) => typeof value === 'bigint' && BigInt.asIntN(64, value) === value),
  u64: checked(
    'a u64, as a bigint',
    (value) => typeof value === 'bigint' && BigInt.asUintN(64, value) === value,
    (value) => BigInt.asUintN(64, value),
  ),
  float: checked('a number', (value) => typeof value === 'number'),
  boolean: checked('a boolean', (value) => typeof value === 'boolean', Boolean),
  // An object of the module's has no prototype. The engine checks its class.
  handle: checked('an object from the module', (value) => isObject(value) && !Object.getPrototypeOf(value)),
};

/** @type {(wanted: string, test: (value: unknown) => boolean, toJs?: Converter['toJs']) => Converter} */
function checked(wanted, test, toJs = same) {
  return {toZena: (value, place) => (test(value) ? value : refuse(value, place, wanted)), toJs};
}

/** @type {(boundary: Boundary, id: number) => Converter} */
function composite(boundary, id) {
  const {kind, parts = [], fields = [], values = []} = boundary.shapes[id];
  /** @type {(name: string | number) => any} */
  const helper = (name) => boundary.wasm[`$${id}.${name}`];
  const [inner] = parts;
  switch (kind) {
    case 'string':
      return stringConverter(boundary);
    case 'bytes':
      return bytesConverter(helper);
    case 'array':
      return arrayConverter(boundary, inner, helper);
    case 'record':
      return recordConverter(boundary, fields, helper);
    case 'tuple':
      return {
        toZena: (value, place) => helper('new')(...partsToZena(boundary, parts, value, place)),
        toJs: (tuple) => parts.map((part, index) => boundary.toJs(part, helper(index)(tuple))),
      };
    case 'inline':
      return {
        toZena: (value, place) => partsToZena(boundary, parts, value, place),
        toJs: (results) => parts.map((part, index) => boundary.toJs(part, results[index])),
      };
    case 'boxed':
      return {
        toZena: (value, place) => helper('new')(boundary.toZena(inner, value, place)),
        toJs: (box) => boundary.toJs(inner, helper(0)(box)),
      };
    case 'nullable':
      return {
        toZena: (value, place) => (value === null || value === undefined ? null : boundary.toZena(inner, value, place)),
        toJs: (value) => boundary.toJs(inner, value),
      };
    default: {
      const wanted = `one of ${values.map((value) => JSON.stringify(value)).join(', ')}`;
      return {
        toZena: (value, place) =>
          values.includes(value) ? boundary.toZena(inner, value, place) : refuse(value, place, wanted),
        toJs: (value) => boundary.toJs(inner, value),
      };
    }
  }
}

/** @type {(boundary: Boundary) => Converter} */
function stringConverter(boundary) {
  const {$stringCreate, $stringSetByte} = boundary.wasm;
  return {
    toZena: (value, place) =>
      typeof value === 'string'
        ? writeBytes(encoder.encode(value), $stringCreate, $stringSetByte)
        : refuse(value, place, 'a string'),
    toJs: (string) => boundary.readString(string),
  };
}

/** @type {(helper: (name: string) => any) => Converter} */
function bytesConverter(helper) {
  return {
    toZena: (value, place) =>
      value instanceof Uint8Array
        ? writeBytes(value, helper('new'), helper('put'))
        : refuse(value, place, 'a Uint8Array'),
    toJs: (array) => readBytes(array, helper('length'), helper('get')),
  };
}

/** @type {(boundary: Boundary, item: number, helper: (name: string) => any) => Converter} */
function arrayConverter(boundary, item, helper) {
  const [create, put, length, get] = ['new', 'put', 'length', 'get'].map(helper);
  return {
    toZena(value, place) {
      if (!Array.isArray(value)) refuse(value, place, 'an array');
      const array = create(value.length);
      for (let index = 0; index < value.length; index++) {
        put(array, index, boundary.toZena(item, value[index], `${place}[${index}]`));
      }
      return array;
    },
    toJs: (array) => Array.from({length: length(array)}, (_, index) => boundary.toJs(item, get(array, index))),
  };
}

/** @type {(boundary: Boundary, fields: Field[], helper: (name: string | number) => any) => Converter} */
function recordConverter(boundary, fields, helper) {
  const create = helper('new');
  const getters = fields.map((_, index) => helper(index));
  return {
    toZena(value, place) {
      if (!isObject(value)) refuse(value, place, 'an object');
      return create(...fields.map(({name, shape}) => boundary.toZena(shape, property(value, name), `${place}.${name}`)));
    },
    toJs: (record) =>
      Object.fromEntries(
        fields
          .map(({name, shape}, index) => [name, boundary.toJs(shape, getters[index](record))])
          .filter(([, value], index) => value !== null || !fields[index].optional),
      ),
  };
}

/** @type {(boundary: Boundary, parts: number[], value: unknown, place: string) => unknown[]} */
function partsToZena(boundary, parts, value, place) {
  if (!Array.isArray(value) || value.length !== parts.length) refuse(value, place, `an array of ${parts.length}`);
  return parts.map((part, index) => boundary.toZena(part, value[index], `${place}[${index}]`));
}

/** @type {(object: unknown, length: Function, get: Function) => Uint8Array} */
function readBytes(object, length, get) {
  const bytes = new Uint8Array(length(object));
  for (let index = 0; index < bytes.length; index++) bytes[index] = get(object, index);
  return bytes;
}

/** @type {(bytes: Uint8Array, create: Function, put: Function) => unknown} */
function writeBytes(bytes, create, put) {
  const object = create(bytes.length);
  for (let index = 0; index < bytes.length; index++) put(object, index, bytes[index]);
  return object;
}

/**
 * A property that the object was given, and not one such as `toString` that every object has.
 * @type {(object: any, name: string) => any}
 */
function property(object, name) {
  return name in Object.prototype && !Object.hasOwn(object ?? {}, name) ? undefined : object?.[name];
}

/** @param {unknown} value */
function isObject(value) {
  return typeof value === 'object' && value !== null;
}

/**
 * @param {unknown} value
 * @param {string} place
 * @param {string} wanted
 * @returns {never}
 */
function refuse(value, place, wanted) {
  const found = isObject(value) ? 'an object' : typeof value === 'string' ? JSON.stringify(value) : String(value);
  throw new TypeError(`${place} must be ${wanted}, not ${found}`);
}
