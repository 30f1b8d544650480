// What node.js uses of Emscripten's runtime.
type Transfer = (...values: unknown[]) => number;
declare const ENV: Record<string, string>;
declare const FS: { streams: { tty: boolean }[]; read: Transfer; write: Transfer };
