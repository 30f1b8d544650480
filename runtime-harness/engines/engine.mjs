// What all engines have in common.
import fs from 'node:fs';
import path from 'node:path';

/** @import { Reply, Request, Sample } from '../page/protocol.mjs' */
/** @typedef {{ version: string, ask(request: Request): Promise<Reply>, stop(): Promise<unknown> }} Session */
/**
 * Prepares to carry out a request in new processes. Each `run` gives the CPU time of every time that it did so.
 * @typedef {(request: Request, place: import('../one-core.mjs').Place) => { version: string, run(): Promise<Sample[]> }} Launcher
 */
/** @typedef {{ name: string, runsJavaScript: boolean, start(): Promise<Session>, launch?: Launcher }} Engine */

/** Thrown by `start`; the message says how to get the engine. */
export class MissingEngine extends Error {}

/**
 * The program that the environment `variable` names, or else the first of `names` on PATH.
 * @param {string} variable @param {string[]} names @param {string} advice
 */
export function findProgram(variable, names, advice) {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const chosen = process.env[variable];
  const candidates = (chosen ? [chosen] : names).flatMap((name) =>
    name.includes('/') ? [name] : folders.map((folder) => path.join(folder, name)),
  );
  const found = candidates.find((file) => fs.existsSync(file));
  if (!found) throw new MissingEngine(`${chosen ?? names[0]} was not found: ${advice}, or set ${variable} to its path`);
  return found;
}
