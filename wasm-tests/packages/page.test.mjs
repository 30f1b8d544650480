// The page, as it is released, in the browsers that BROWSERS names (default: chromium,firefox).
// With PICTURES=FOLDER and MODULE=FILE it also saves a picture of that module's result in each.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { after, before, describe, test } from 'node:test';
import puppeteer from 'puppeteer-core';
import {
  CHROMIUM_FLAGS,
  FIREFOX_PREFERENCES,
  findChromium,
  findFirefox,
} from '../../runtime-harness/engines/browsers.mjs';
import { scratchFolder } from '../../runtime-harness/folders.mjs';
import { nativeBytes, released, sample, version } from './support.mjs';

const TIMEOUT = 300_000;
const TYPES = { '.html': 'text/html', '.css': 'text/css', '.mjs': 'text/javascript', '.wasm': 'application/wasm' };
const LAUNCHES = {
  chromium: () => ({ executablePath: findChromium(), args: CHROMIUM_FLAGS, pipe: true }),
  firefox: () => ({ browser: 'firefox', executablePath: findFirefox(), extraPrefsFirefox: FIREFOX_PREFERENCES }),
};

const folder = scratchFolder();
execFileSync('unzip', ['-q', released('-page.zip'), '-d', folder]);
const site = `/wasm-superopt-${version}-page/`;
const requests = [];
const server = http.createServer((request, response) => {
  requests.push(request);
  const file = path.join(folder, new URL(request.url, 'http://page').pathname.replace(/\/$/, '/index.html'));
  if (!fs.existsSync(file)) response.writeHead(404).end();
  else response.writeHead(200, { 'Content-Type': TYPES[path.extname(file)] }).end(fs.readFileSync(file));
});
await once(server.listen(0, '127.0.0.1'), 'listening');
after(() => server.close());

const drop = (page, name, bytes) =>
  page.evaluate(
    (name, base64) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0))], name));
      const event = new Event('drop', { bubbles: true });
      document.querySelector('#target').dispatchEvent(Object.assign(event, { dataTransfer }));
    },
    name,
    Buffer.from(bytes).toString('base64'),
  );

async function outcome(page) {
  const panel = await page.waitForSelector(':is(#result, #error):not([hidden])', { timeout: TIMEOUT });
  return panel.evaluate(({ id, textContent }) => ({ id, text: textContent }));
}

for (const name of (process.env.BROWSERS ?? 'chromium,firefox').split(',')) {
  describe(name, () => {
    let browser;
    before(async () => (browser = await puppeteer.launch({ ...LAUNCHES[name](), timeout: TIMEOUT })));
    after(() => browser.close());

    /** The page's policy forbids fetching a blob, so the test notes those that it makes. */
    async function open(level) {
      const page = await browser.newPage();
      page.setDefaultTimeout(TIMEOUT);
      await page.goto(`http://127.0.0.1:${server.address().port}${site}`);
      await page.evaluate(() => {
        const create = URL.createObjectURL;
        globalThis.blobs = {};
        URL.createObjectURL = (blob, address = create(blob)) => ((globalThis.blobs[address] = blob), address);
      });
      await page.click(`[value=${level}]`);
      return page;
    }

    test('a dropped module comes back with the native bytes and a report, and is not uploaded', async () => {
      const page = await open('O1');
      await drop(page, '<b>app.wasm', sample);
      const { id, text } = await outcome(page);
      assert.equal(id, 'result', text);
      assert.match(text, /% smaller.*Save <b>app\.opt\.wasm/s);
      const saved = await page.$eval('#save', async ({ href }) => [...(await globalThis.blobs[href].bytes())]);
      assert.deepEqual(Buffer.from(saved), nativeBytes(sample, '-O1'));
      assert.match(await page.$eval('#report', ({ srcdoc }) => srcdoc), /<table/);
      assert.ok(requests.every(({ method, url }) => method === 'GET' && url.startsWith(site) && !url.includes('?')));
    });

    test('a chosen file that is no module gets its cause', async () => {
      const page = await open('O2');
      const file = path.join(folder, 'error.wasm');
      fs.writeFileSync(file, '<!DOCTYPE html><title>Not found</title>');
      await (await page.$('#file')).uploadFile(file);
      const { id, text } = await outcome(page);
      assert.equal(id, 'error');
      assert.match(text, /error\.wasm.*HTML/s);
    });

    test('a long run shows its progress, and can be cancelled', async () => {
      const page = await open('Oz');
      await drop(page, 'large.wasm', fs.readFileSync(path.join(folder, site, 'wasm/wasm-superopt.wasm')));
      await page.waitForSelector('#working:not([hidden]) progress[value]');
      await page.click('#cancel');
      assert.equal(await page.$('main > :is(section, p):not([hidden])'), null);
    });

    if (process.env.PICTURES) {
      test('picture', async () => {
        const page = await open('Oz');
        await page.setViewport({ width: 1000, height: 820 });
        await drop(page, path.basename(process.env.MODULE), fs.readFileSync(process.env.MODULE));
        assert.equal((await outcome(page)).id, 'result');
        await new Promise((resolve) => setTimeout(resolve, 2000));
        await page.screenshot({ path: path.join(process.env.PICTURES, `${name}.png`) });
      });
    }
  });
}
