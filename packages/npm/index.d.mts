export interface Options {
  /** As on the command line. The default is `O2`. */
  level?: 'O0' | 'O1' | 'O2' | 'O3' | 'Os' | 'Oz';
  /** What messages and the report call the input. */
  name?: string;
  /** Keep only the changes that the independent checker proves. */
  prove?: boolean;
  /** Keep debug information, or refuse the input. */
  debuginfo?: boolean;
  /** Remove names, DWARF and links to debug files. */
  stripDebug?: boolean;
  /** Scales every search budget, in percent. */
  effort?: number;
  /** Seconds after which to stop searching, and give the best module so far. */
  timeLimit?: number;
  /** Any other options of the command that name no file, such as `['--enable-simd']`. */
  flags?: string[];
  /** The texts of profiles, which are summed. */
  profiles?: string[];
  /** The text of a rule file. */
  rules?: string;
  /** The text of the input's source map. The result then has the updated one. */
  sourceMap?: string;
  /** Asks for the page of `--report`. */
  report?: boolean;
  /** Hears what share of the functions is done, from 0 to 1. The passes over the whole module follow at 1. */
  onProgress?: (share: number) => void;
  /** Stops the run under Node. In a browser, terminate the worker. */
  signal?: AbortSignal;
}

/** A size in bytes, of the input and of the output. */
export interface Sizes {
  level: number;
  input: number;
  output: number;
}

/** What `--stats=json` prints. */
export interface Statistics {
  version: string;
  level: string;
  seconds: number;
  counters: Record<string, number>;
  gzip: Sizes;
  brotli: Sizes;
}

export interface Result {
  bytes: Uint8Array<ArrayBuffer>;
  statistics: Statistics;
  warnings: string[];
  /** HTML, if it was asked for. */
  report?: string;
  sourceMap?: string;
}

/** Its message names the cause. */
export class OptimizeError extends Error {
  /** The command's: 1 for bad input, 2 for bad options. */
  status: number;
}

/** Optimizes a module or a component. In a browser this keeps its thread busy, so call it in a worker. */
export function optimize(bytes: ArrayBuffer | ArrayBufferView, options?: Options): Promise<Result>;
