// @ts-check
// Starts `ascribe explore` and a headless Chromium that can reach nothing else.

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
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
 * Opens the explorer on a text.
 * @param {import("playwright-core").Browser} browser
 * @param {string} grammar Its path under `fixtures/`.
 * @param {{text: string} | {file: string}} input
 * @param {import("playwright-core").BrowserContextOptions} options
 */
export async function explore(browser, grammar, input, options = {}) {
  const command = process.env.ASCRIBE ?? `${process.env.CARGO_TARGET_DIR ?? `${ROOT}target`}/debug/ascribe`;
  const file = "file" in input ? input.file : "-";
  const server = spawn(command, ["explore", `fixtures/${grammar}`, file], { cwd: ROOT });
  process.once("exit", () => server.kill());
  server.stdin.end("text" in input ? input.text : undefined);
  let log = "";
  server.stderr.on("data", (chunk) => (log += chunk));
  const [url] = await Promise.race([once(createInterface(server.stdout), "line"), once(server, "close")]);
  if (typeof url !== "string") throw new Error(`the explorer did not start: ${log}`);

  const context = await browser.newContext({ viewport: { width: 1440, height: 860 }, ...options });
  const page = await context.newPage();
  /** @type {string[]} Errors of the page, and requests to anywhere but the server. */
  const problems = [];
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("request", (request) => request.url().startsWith(url) || problems.push(request.url()));

  /** Waits until every panel is up to date. */
  async function settled() {
    const frames = () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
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

  async function close() {
    await context.close();
    server.kill();
  }

  await page.goto(url);
  await settled();
  const texts = (/** @type {string} */ selector) => page.locator(selector).allTextContents();
  return { page, url, server, problems, settled, select, click, type, texts, close };
}
