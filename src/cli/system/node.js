// Runs before the command under Node, and mends what Emscripten's access to real files lacks.
/// <reference path="emscripten.d.ts" />
/* global ENV, FS, Module */
const TRY_AGAIN = 6; // Emscripten's EAGAIN

/**
 * A pipe that another Node process shares may be set not to wait, so this waits for it.
 * @param {Transfer} transfer
 * @returns {Transfer}
 */
function waiting(transfer) {
  const pause = new Int32Array(new SharedArrayBuffer(4));
  return (...values) => {
    for (;;) {
      try {
        return transfer(...values);
      } catch (error) {
        if (/** @type {{errno?: number}} */ (error).errno !== TRY_AGAIN) throw error;
        Atomics.wait(pause, 0, 0, 1);
      }
    }
  };
}

// With no home folder there is no default cache, which this build could not keep.
Module.preRun = () => Object.assign(ENV, process.env, { HOME: '', XDG_CACHE_HOME: '' });

Module.onRuntimeInitialized = () => {
  for (const descriptor of [0, 1, 2]) {
    if (!require('node:tty').isatty(descriptor)) FS.streams[descriptor].tty = false;
  }
  FS.read = waiting(FS.read);
  FS.write = waiting(FS.write);
};
