// `--bindings` and the web example in headless Chromium, on pages that this test serves.
import assert from 'node:assert/strict';
import {spawn} from 'node:child_process';
import {once} from 'node:events';
import {copyFileSync, readFileSync, readdirSync} from 'node:fs';
import {createServer} from 'node:http';
import {extname, join} from 'node:path';
import {json} from 'node:stream/consumers';
import {test} from 'node:test';
import {buildFile, located, newFolder} from './support.js';

/** @type {Record<string, string>} */
const TYPES = {'.html': 'text/html', '.js': 'text/javascript', '.wasm': 'application/wasm'};

/**
 * Serves the files of a folder, and emits `report` with what a page posts.
 * @param {string} folder
 */
async function serve(folder) {
  const server = createServer(async (request, response) => {
    const file = readdirSync(folder).find((name) => request.url === `/${name}`);
    if (request.method === 'POST') server.emit('report', await json(request));
    if (!file) return response.writeHead(404).end();
    response.writeHead(200, {'Content-Type': TYPES[extname(file)]}).end(readFileSync(join(folder, file)));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** @param {string} url */
function openInChromium(url) {
  const flags = [
    '--headless',
    '--disable-gpu',
    `--user-data-dir=${newFolder()}`,
    // The browser is to reach nothing but the test's server.
    '--disable-background-networking',
    '--disable-component-update',
    '--no-proxy-server',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    // Chromium's own sandbox does not work for root, which is who runs CI.
    ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []),
  ];
  return spawn(process.env.CHROMIUM ?? 'chromium', [...flags, url], {stdio: 'ignore'});
}

test('a page calls Zena', {timeout: 180_000}, async (context) => {
  const folder = newFolder();
  buildFile(located('programs/values.zena'), join(folder, 'values.wasm'), '--bindings');
  buildFile(located('../../../examples/web/words.zena'), join(folder, 'words.wasm'), '--bindings');
  copyFileSync(located('programs/browser.html'), join(folder, 'browser.html'));
  for (const file of ['index.html', 'page.js']) {
    copyFileSync(located(`../../../examples/web/${file}`), join(folder, file));
  }

  const server = await serve(folder);
  const {port} = /** @type {import('node:net').AddressInfo} */ (server.address());
  const browser = openInChromium(`http://127.0.0.1:${port}/browser.html`);
  const exit = once(browser, 'exit');
  context.after(async () => {
    browser.kill();
    server.close().closeAllConnections();
    await exit;
  });

  const [seen] = await Promise.race([once(server, 'report'), exit.then(() => ['Chromium ended early'])]);
  assert.deepEqual(seen, {
    shout: 'HI!',
    point: {x: 2, y: 1},
    large: '9223372036854775809',
    error: 'true TooLarge: too large: 4',
    summary: '8 words, 5 different',
    first: 'to (3)',
  });
});
