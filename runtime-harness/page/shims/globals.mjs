// Lets glue code find its module in a browser, wherever it looks: every fetch and every file read
// gives the module's bytes, and nothing leaves the page.

/** @param {Uint8Array<ArrayBuffer>} bytes */
export function offerModule(bytes) {
  Object.assign(globalThis, {
    offeredModule: bytes,
    fetch: async () => new Response(bytes, { headers: { 'Content-Type': 'application/wasm' } }),
    Buffer: {
      from: (/** @type {any} */ source) =>
        typeof source === 'string' ? new TextEncoder().encode(source) : new Uint8Array(source),
    },
  });
}
