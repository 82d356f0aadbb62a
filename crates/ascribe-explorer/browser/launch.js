// @ts-check
// Starts `ascribe explore` and a headless Chromium that can reach nothing else.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";

export const ROOT = fileURLToPath(new URL("../../../", import.meta.url));

export function startBrowser() {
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

/**
 * Starts a server, and gives its address.
 * @param {string[]} operands
 * @param {string | undefined} text Its standard input.
 */
async function serve(operands, text) {
  const command = process.env.ASCRIBE ?? `${process.env.CARGO_TARGET_DIR ?? `${ROOT}target`}/debug/ascribe`;
  const server = spawn(command, ["explore", ...operands], { cwd: ROOT });
  const kill = () => server.kill();
  process.once("exit", kill);
  const closed = once(server, "close").finally(() => process.off("exit", kill));
  server.stdin.end(text);
  let log = "";
  server.stderr.on("data", (chunk) => (log += chunk));
  const [url] = await Promise.race([once(createInterface(server.stdout), "line"), closed]);
  if (typeof url !== "string") throw new Error(`the explorer did not start: ${log}`);
  async function stop() {
    kill();
    await closed;
  }
  return { url, stop };
}

/**
 * Opens the explorer on a text.
 * @param {import("playwright-core").Browser} browser
 * @param {string} grammar Its path from `fixtures/`.
 * @param {{text?: string, file?: string, flags?: string[]}} input
 * @param {import("playwright-core").BrowserContextOptions} options
 */
export async function explore(browser, grammar, { text, file = "-", flags = [] }, options = {}) {
  const path = resolve(ROOT, "fixtures", grammar);
  let server = await serve([path, file, ...flags], text);
  const { url } = server;
  const context = await browser.newContext({ viewport: { width: 1440, height: 860 }, ...options });
  return {
    ...(await openPage(context, url)),
    url,
    openAnother: () => openPage(context, url),
    stop: () => server.stop(),
    /** Starts a stopped server on the same port. */
    async start(other = file) {
      server = await serve([path, other, ...flags, "--port", new URL(url).port], text);
    },
    async close() {
      await context.close();
      await server.stop();
    },
  };
}

/**
 * @param {import("playwright-core").BrowserContext} context
 * @param {string} url
 */
async function openPage(context, url) {
  const page = await context.newPage();
  /** @type {string[]} Errors of the page, and requests to anywhere but the server. */
  const problems = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  // The browser logs a stopped server and a stale question, though the page copes with both.
  const isExpected = (/** @type {string} */ message) => /net::ERR_|status of 409/.test(message);
  page.on("console", (it) => it.type() === "error" && !isExpected(it.text()) && problems.push(it.text()));
  page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));

  /** Waits until every panel is up to date. */
  async function settled() {
    const frames = () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
    // A page behind another gets one frame a second.
    await page.bringToFront();
    // A panel that scrolls the text makes the page ask once more.
    for (let round = 0; round < 2; round++) {
      await page.locator("body[aria-busy=false]").waitFor();
      await page.evaluate(frames);
    }
  }

  /**
   * Selects so many characters at the first occurrence of a string.
   * @param {string} string
   */
  async function select(string, length = 0) {
    await page.locator("#text").evaluate(
      (/** @type {HTMLTextAreaElement} */ area, [string, length]) => {
        const at = area.value.indexOf(string);
        if (at < 0) throw new Error(`the text has no ${string}`);
        area.blur();
        area.setSelectionRange(at, at + length);
        area.focus();
      },
      /** @type {const} */ ([string, length]),
    );
    await settled();
  }

  /** @param {string} selector */
  async function click(selector) {
    await page.locator(selector).first().click();
    await settled();
  }

  /** @param {string} text */
  async function type(text) {
    await page.keyboard.type(text);
    await settled();
  }

  /**
   * Waits for what the page does by itself: until an element's text is or matches the one given.
   * @param {string} selector
   * @param {string | RegExp} text
   */
  async function shows(selector, text) {
    const hasText = typeof text === "string" ? new RegExp(`^${text.replace(/\W/g, "\\$&")}$`) : text;
    await page.locator(selector, { hasText }).first().waitFor();
    await settled();
  }

  await page.goto(url);
  await settled();
  const texts = (/** @type {string} */ selector) => page.locator(selector).allTextContents();
  return { page, problems, settled, select, click, type, shows, texts };
}
