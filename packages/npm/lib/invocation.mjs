// `optimize` as one run of the command, wherever that runs and keeps its files.

/** @import { Options, Result } from '../index.mjs' */
/**
 * @typedef {object} Workspace An empty folder, and a way to run the command in it.
 * @property {(name: string, contents: Uint8Array | string) => Promise<void> | void} write
 * @property {(name: string) => Promise<Uint8Array<ArrayBuffer>> | Uint8Array<ArrayBuffer>} read
 * @property {(words: string[], hear: (text: string) => void) => Promise<{ status: number, stdout: string }>} run
 *   `hear` gets standard error as it comes.
 */

const FILES = {
  output: 'output',
  report: 'report.html',
  rules: 'input.rules',
  // One name in and out, so that the module goes on naming the map that it named.
  map: 'input.map',
};
const LONGEST_NAME = 60;
const SWITCHES = { prove: '--prove', debuginfo: '--debuginfo', stripDebug: '--strip-debug' };
const NUMBERS = { effort: '--effort', timeLimit: '--time-limit' };
const OTHERS = ['level', 'name', 'flags', 'profiles', 'rules', 'sourceMap', 'report', 'onProgress', 'signal'];
/** The command's progress line, and the blanks that erase it. */
const PROGRESS = /\r(?:optimizing .*?(\d+)%| +\r)/g;

export class OptimizeError extends Error {
  name = 'OptimizeError';

  /** @param {string} message @param {number} status */
  constructor(message, status) {
    super(message);
    this.status = status;
  }
}

/** @param {unknown} bytes */
function asBytes(bytes) {
  if (ArrayBuffer.isView(bytes)) return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes);
  throw new TypeError('optimize takes the bytes of a module: an ArrayBuffer, a Uint8Array or a Buffer');
}

/** @param {Options} options */
function wordsFor(options) {
  const words = [`-${options.level ?? 'O2'}`];
  for (const [name, value] of Object.entries(options)) {
    if (Object.hasOwn(SWITCHES, name)) {
      if (value) words.push(SWITCHES[/** @type {keyof SWITCHES} */ (name)]);
    } else if (Object.hasOwn(NUMBERS, name)) {
      if (value !== undefined) words.push(`${NUMBERS[/** @type {keyof NUMBERS} */ (name)]}=${value}`);
    } else if (!OTHERS.includes(name)) {
      throw new TypeError(`optimize has no option "${name}"; the command's own go in "flags"`);
    }
  }
  const flags = options.flags ?? [];
  if (!flags.some((flag) => /^--cache(=|$)/.test(flag))) words.push('--no-cache');
  return [...words, ...flags];
}

/** Writes the input and the texts, and returns the words that name them. @param {Workspace} space @param {Uint8Array} input @param {Options} options */
async function writeFiles(space, input, { name = 'input', profiles = [], rules, sourceMap, report }) {
  const file = `${name
    .replace(/\.wasm$/, '')
    .replace(/^-|[^\p{L}\p{N} ._-]/gu, '_')
    .slice(0, LONGEST_NAME)}.wasm`;
  const words = [file, `--output=${FILES.output}`];
  /** @param {string} flag @param {string} name @param {string} text */
  const pass = (flag, name, text) => (words.push(`${flag}=${name}`), space.write(name, text));
  await space.write(file, input);
  for (const [index, text] of profiles.entries()) await pass('--profile', `${index}.profile`, text);
  if (rules !== undefined) await pass('--rules', FILES.rules, rules);
  if (sourceMap !== undefined) await pass('--input-source-map', FILES.map, sourceMap);
  if (sourceMap !== undefined) words.push(`--output-source-map=${FILES.map}`);
  if (report) words.push(`--report=${FILES.report}`);
  return words;
}

/** Gathers standard error. The command counts each round from 0, and the listener hears no step back. @param {Options['onProgress']} onProgress */
function listen(onProgress) {
  let [text, read, reached] = ['', 0, -1];
  return {
    /** @param {string} more */
    hear(more) {
      text += more;
      const start = read;
      for (const { 0: line, 1: percent, index } of text.slice(start).matchAll(PROGRESS)) {
        read = start + index + line.length;
        if (Number(percent) > reached) onProgress?.((reached = Number(percent)) / 100);
      }
    },
    messages: () => text.replace(PROGRESS, '').trim(),
  };
}

/** @param {Workspace} space @param {unknown} bytes @param {Options} options @returns {Promise<Result>} */
export async function invoke(space, bytes, options) {
  const words = [...wordsFor(options), ...(await writeFiles(space, asBytes(bytes), options)), '--stats=json'];
  if (options.onProgress) words.push('--progress');
  const { hear, messages } = listen(options.onProgress);
  const { status, stdout } = await space.run(words, hear);
  if (status !== 0) throw new OptimizeError(messages() || `wasm-superopt ended with status ${status}`, status);
  const { warnings, ...statistics } = JSON.parse(stdout);
  /** @param {string} name */
  const readText = async (name) => new TextDecoder().decode(await space.read(name));
  return {
    bytes: await space.read(FILES.output),
    statistics,
    warnings,
    ...(options.report && { report: await readText(FILES.report) }),
    ...(options.sourceMap !== undefined && { sourceMap: await readText(FILES.map) }),
  };
}
