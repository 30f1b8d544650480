// The page: takes a file, has a worker optimize it, and shows what came of that.

/** @import { Result } from '../npm/index.mjs' */
/** @import { Reply, Request } from './worker.mjs' */

/** @template {HTMLElement} T @param {string} id @param {new () => T} kind */
function element(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page lacks #${id}`);
  return found;
}

const choices = element('choices', HTMLFormElement);
const chooser = element('file', HTMLInputElement);
const progress = element('progress', HTMLProgressElement);
const save = element('save', HTMLAnchorElement);

/** @type {File | undefined} */
let chosen;
/** @type {Worker | undefined} */
let worker;

/** @param {string} id @param {string} text */
const say = (id, text) => (element(id, HTMLElement).textContent = text);

/** Ends any run, and shows at most one of the three panels. @param {string} [shown] */
function showOnly(shown) {
  worker?.terminate();
  for (const id of ['working', 'error', 'result']) element(id, HTMLElement).hidden = id !== shown;
}

/** @param {number} before @param {number} after */
function describeChange(before, after) {
  const percent = Math.abs(100 - (100 * after) / before).toFixed(1);
  const change = after === before ? 'unchanged' : `${percent}% ${after < before ? 'smaller' : 'larger'}`;
  return `${before.toLocaleString('en')} → ${after.toLocaleString('en')} bytes, ${change}`;
}

/** @param {File} file @param {Result} result */
function showResult(file, { bytes, report = '' }) {
  say('gain', describeChange(file.size, bytes.length));
  URL.revokeObjectURL(save.href);
  save.href = URL.createObjectURL(new Blob([bytes], { type: 'application/wasm' }));
  save.download = `${file.name.replace(/\.wasm$/, '')}.opt.wasm`;
  say('save', `Save ${save.download}`);
  element('report', HTMLIFrameElement).srcdoc = report;
  showOnly('result');
}

/** @param {string} message */
function showError(message) {
  say('error', message);
  showOnly('error');
}

/** @param {File} file @param {number} share */
function showProgress(file, share) {
  say('status', `${share < 1 ? 'Optimizing' : 'Finishing'} ${file.name}`);
  if (share > 0 && share < 1) progress.value = share;
  else progress.removeAttribute('value');
}

/** @param {File | undefined} file */
function start(file) {
  if (!file) return;
  chosen = file;
  showOnly('working');
  showProgress(file, 0);
  worker = new Worker(new URL('worker.mjs', import.meta.url), { type: 'module' });
  worker.onerror = (event) => showError(event.message || 'The optimizer could not be loaded.');
  worker.onmessage = (/** @type {MessageEvent<Reply>} */ { data }) => {
    if ('share' in data) showProgress(file, data.share);
    else if ('result' in data) showResult(file, data.result);
    else showError(data.error);
  };
  worker.postMessage(/** @type {Request} */ ({ file, level: new FormData(choices).get('level') }));
}

choices.addEventListener('change', () => {
  start(chooser.files?.[0] ?? chosen);
  chooser.value = ''; // so that choosing the same file again is a change
});
element('cancel', HTMLButtonElement).addEventListener('click', () => showOnly());
for (const kind of /** @type {const} */ (['dragover', 'dragleave', 'drop'])) {
  addEventListener(kind, (event) => {
    event.preventDefault();
    document.body.classList.toggle('dragging', kind === 'dragover');
    if (kind === 'drop') start(event.dataTransfer?.files[0]);
  });
}
if (location.protocol === 'file:')
  showError('Browsers run this page only from a web server. In its folder, try: python3 -m http.server');
