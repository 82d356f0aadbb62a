// Starts code-server with one extension, and opens a folder of it in a headless Chromium that can reach nothing else.
// It knows nothing of Ascribe.

import { execFile, execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdir, mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { chromium } from "playwright-core";
import { PATIENCE, Workbench } from "./workbench.mjs";

/** Nothing is fetched or forwarded, nothing covers the editor, and keys write only what is typed. */
const QUIET = {
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "chat.disableAIFeatures": true,
  "git.enabled": false,
  "remote.autoForwardPorts": false,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "files.autoSave": "off",
  "editor.quickSuggestions": { other: "off" },
  "editor.suggestOnTriggerCharacters": false,
  "editor.autoClosingBrackets": "never",
  "editor.autoClosingQuotes": "never",
};

/**
 * @typedef {object} Options
 * @property {string} codeServer The folder in which conda-forge's `code-server` is installed.
 * @property {string} vsix The packaged extension.
 * @property {string} folder The folder to open.
 * @property {Record<string, unknown>} [settings] The user's settings.
 */

/**
 * Gives `steps` an editor with new user and extension folders, and leaves nothing running.
 * @param {Options} options
 * @param {(workbench: Workbench) => Promise<void>} steps
 */
export async function withEditor(options, steps) {
  const home = await mkdtemp(join(tmpdir(), "code-"));
  // Whoever reaches the port gets a terminal, and loopback is open to all users of the machine.
  const password = randomUUID();
  /** @type {(() => Promise<unknown>)[]} */
  const cleanups = [() => rm(home, { recursive: true, maxRetries: 10 })];
  try {
    await mkdir(join(home, "user/User"), { recursive: true });
    await writeFile(join(home, "user/User/settings.json"), JSON.stringify({ ...QUIET, ...options.settings }));
    const { node, args, env } = commandOf(options.codeServer, home, password);
    await promisify(execFile)(node, [...args, "--install-extension", options.vsix], { env, timeout: PATIENCE });

    const server = spawn(node, [...args, "--bind-addr", "127.0.0.1:0"], { env });
    const closed = once(server, "close");
    cleanups.push(() => {
      server.kill();
      return closed;
    });
    const url = await addressOf(server);

    const browser = await startBrowser();
    cleanups.push(() => browser.close());
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
    page.setDefaultTimeout(PATIENCE);
    await page.request.post(`${url}login`, { form: { password }, maxRedirects: 0 });
    await page.goto(`${url}?folder=${encodeURIComponent(options.folder)}`);
    await page.locator(".explorer-folders-view .monaco-list-row").first().waitFor();
    await steps(new Workbench(page));
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}

/**
 * The package's own `bin/code-server` splits its arguments at spaces, and takes any `node` from the path.
 * @param {string} installation
 * @param {string} home
 * @param {string} password
 */
function commandOf(installation, home, password) {
  const args = [
    join(installation, "share/code-server/out/node/entry.js"),
    `--user-data-dir=${join(home, "user")}`,
    `--extensions-dir=${join(home, "extensions")}`,
    "--disable-telemetry",
    "--disable-update-check",
    "--disable-proxy",
    "--disable-workspace-trust",
  ];
  // A gallery without an address turns the marketplace off.
  const env = { PATH: process.env.PATH, HOME: home, PASSWORD: password, EXTENSIONS_GALLERY: "{}" };
  return { node: join(installation, "bin/node"), args, env };
}

/**
 * @param {import("node:child_process").ChildProcessWithoutNullStreams} server
 * @returns {Promise<string>}
 */
function addressOf(server) {
  return new Promise((resolve, reject) => {
    let printed = "";
    const fail = () => reject(new Error(`code-server did not start:\n${printed}`));
    setTimeout(fail, PATIENCE).unref();
    server.on("close", fail);
    server.stderr.on("data", (chunk) => (printed += chunk));
    createInterface(server.stdout).on("line", (line) => {
      printed += `${line}\n`;
      const found = line.match(/listening on (http:\/\/127\.0\.0\.1:\d+\/)/);
      if (found) resolve(found[1]);
    });
  });
}

function startBrowser() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    // The sandbox does not start for root.
    chromiumSandbox: process.getuid?.() !== 0,
    args: [
      "--disable-background-networking",
      "--disable-component-update",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}
