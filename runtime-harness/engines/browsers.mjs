// Chromium and Firefox: headless, with a new profile, and unable to look up any host.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { scratchFolder } from '../folders.mjs';
import { findProgram } from './engine.mjs';
import { PageServer } from './page-server.mjs';

/** @import { Engine, Session } from './engine.mjs' */

/** A browser goes on starting up, on every core, after its first page has loaded. */
const SETTLING_MILLISECONDS = 5000;

export const CHROMIUM_FLAGS = [
  '--headless',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--no-proxy-server',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-renderer-backgrounding',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  // Without a debugging channel, a headless Chromium may exit once the page has loaded.
  '--remote-debugging-pipe',
  // Chromium refuses to start as root with its sandbox on.
  ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
];

export const FIREFOX_PREFERENCES = {
  'network.dns.disabled': true,
  'network.proxy.type': 0,
  'network.trr.mode': 5,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.shell.checkDefaultBrowser': false,
  'browser.aboutwelcome.enabled': false,
  'browser.preonboarding.enabled': false,
  'privacy.reduceTimerPrecision': false,
  'dom.max_script_run_time': 0,
};

export const findChromium = () =>
  findProgram('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome'], 'install the package chromium');
export const findFirefox = () => findProgram('FIREFOX', ['firefox-esr', 'firefox'], 'install the package firefox-esr');

/** @param {string} program @param {(profile: string) => string[]} prepare @returns {Promise<Session>} */
async function launch(program, prepare) {
  const version =
    execFileSync(program, ['--version'], { encoding: 'utf8', stdio: 'pipe' }).match(/\d[\w.]*/)?.[0] ?? '';
  const profile = scratchFolder();
  const server = new PageServer();
  const address = await server.listen();
  const env = { ...process.env, HOME: profile, XDG_CONFIG_HOME: profile, XDG_CACHE_HOME: profile };
  const browser = spawn(program, [...prepare(profile), address.href], {
    env,
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  });
  const exited = once(browser, 'exit').then(([status, signal]) =>
    server.fail(`${program} ended with ${signal ?? `status ${status}`}`),
  );
  const stop = async () => {
    browser.kill();
    await exited;
    server.close();
  };
  process.on('exit', () => browser.kill());
  await server.receive().catch(async (error) => {
    await stop();
    throw error;
  });
  await setTimeout(SETTLING_MILLISECONDS);
  return { version, ask: (request) => server.ask(request), stop };
}

/** @type {Engine} */
export const chromium = {
  name: 'chromium',
  runsJavaScript: true,
  async start() {
    return launch(findChromium(), (profile) => [...CHROMIUM_FLAGS, `--user-data-dir=${profile}`]);
  },
};

/** @type {Engine} */
export const firefox = {
  name: 'firefox',
  runsJavaScript: true,
  async start() {
    const preferences = Object.entries(FIREFOX_PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
    return launch(findFirefox(), (profile) => {
      fs.writeFileSync(path.join(profile, 'user.js'), preferences.join(''));
      return ['--headless', '--no-remote', '--profile', profile];
    });
  },
};
