// Runs a command of ./command.mjs in Node or in SpiderMonkey's shell, and prints what it writes in hexadecimal.

/** @type {any} */
const shell = globalThis;
const host = shell.process
  ? {
      bytes: process.getBuiltinModule('node:fs').readFileSync(process.argv[2]),
      microseconds: () => Object.values(process.cpuUsage()).reduce((user, system) => user + system),
    }
  : { bytes: shell.os.file.readFile(shell.scriptArgs[0], 'binary'), microseconds: () => shell.cpuNow() * 1e6 };

const wasi = {
  /** @param {number} _clock @param {bigint} _precision @param {number} result */
  clock_time_get(_clock, _precision, result) {
    memory.setBigUint64(result, BigInt(Math.round(host.microseconds() * 1000)), true);
  },
  /** @param {number} _file @param {number} vector */
  fd_write(_file, vector) {
    const bytes = new Uint8Array(memory.buffer, memory.getUint32(vector, true), memory.getUint32(vector + 4, true));
    console.log(Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join(''));
  },
};
/** @type {any} */
const instance = new WebAssembly.Instance(new WebAssembly.Module(host.bytes), { wasi_snapshot_preview1: wasi });
const memory = new DataView(instance.exports.memory.buffer);
instance.exports._start();
