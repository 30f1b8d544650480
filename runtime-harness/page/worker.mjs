// The browser's side of ./execute.mjs.
import { execute } from './execute.mjs';
import { offerModule } from './shims/globals.mjs';

const realFetch = fetch;

/** @type {import('./execute.mjs').Platform} */
const platform = {
  read: async (path) => new Uint8Array(await (await realFetch(`file?${new URLSearchParams({ path })}`)).arrayBuffer()),
  importScript(path, shipped) {
    offerModule(shipped);
    return import(new URL(`script?${new URLSearchParams({ path })}`, location.href).href);
  },
};

addEventListener('message', async ({ data }) => postMessage(await execute(platform, data)));
