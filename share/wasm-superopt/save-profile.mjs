// Saves the counters of modules made by `wasm-superopt instrument`. Load it before the program, and
// it finds them as they are instantiated, whatever glue code does that.
//
//   Node:     node --import ./save-profile.mjs app.js
//             adds to app.profile at exit, or to the file named by $WASM_SUPEROPT_PROFILE
//   Browser:  <script type="module" src="save-profile.mjs"></script>
//             then call saveProfile() in the console, which downloads app.profile

const MAGIC = 'wasm-superopt-profile ';

/** @type {{ header: string, read: (counter: number) => bigint }[]} */
const watched = [];

/**
 * @template {WebAssembly.Instance | WebAssembly.WebAssemblyInstantiatedSource} T
 * @param {T} result
 */
function watch(result) {
  const { exports } = 'instance' in result ? result.instance : result;
  const header = Object.keys(exports).find((name) => name.startsWith(MAGIC));
  if (header) watched.push({ header, read: /** @type {(counter: number) => bigint} */ (exports[header]) });
  return result;
}

/** The profile of every instrumented instance so far, as the text that --profile reads. */
export function profileText() {
  return watched
    .map(({ header, read }) => {
      const lines = [header];
      for (let counter = 0, end = Number(header.split(' ')[3]); counter < end; counter++) {
        const count = read(counter);
        if (count !== 0n) lines.push(`${counter} ${count}`);
      }
      return `${lines.join('\n')}\nend\n`;
    })
    .join('');
}

/** Makes a browser download the profile. */
export function saveProfile(name = 'app.profile') {
  const href = URL.createObjectURL(new Blob([profileText()], { type: 'text/plain' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
}

/** @param {(...parameters: any[]) => Promise<any>} instantiate */
const watching = (instantiate) =>
  instantiate && new Proxy(instantiate, { apply: (target, _, parameters) => target(...parameters).then(watch) });

WebAssembly.instantiate = watching(WebAssembly.instantiate);
WebAssembly.instantiateStreaming = watching(WebAssembly.instantiateStreaming);
WebAssembly.Instance = new Proxy(WebAssembly.Instance, {
  construct: (target, parameters, made) => watch(Reflect.construct(target, parameters, made)),
});

if (globalThis.process?.versions?.node) {
  const { appendFileSync } = await import('node:fs');
  process.on('exit', () => {
    if (watched.length > 0) appendFileSync(process.env.WASM_SUPEROPT_PROFILE ?? 'app.profile', profileText());
    else console.error('save-profile: no module made by `wasm-superopt instrument` was instantiated');
  });
} else {
  Object.assign(globalThis, { saveProfile, profileText });
}
