// Stands in for all of Node's built-in modules in a bundled workload: the little that glue code
// uses to read its module.

export const { TextDecoder, TextEncoder, URL } = globalThis;

/** @returns {Uint8Array} */
export const readFileSync = () => Reflect.get(globalThis, 'offeredModule');

/** @param {any[]} operands */
export const readFile = (...operands) => operands.at(-1)(null, readFileSync());

/** @param {string[]} parts */
export const join = (...parts) => parts.join('/');

/** Scripts import it; the bundler has already replaced its uses. */
export const createRequire = () => undefined;
