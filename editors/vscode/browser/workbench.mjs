// Drives VS Code's page with the keys and the mouse, and reads what it shows. It knows nothing of Ascribe.

import assert from "node:assert/strict";
import { setTimeout as pause } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";

export const PATIENCE = 90_000;

/**
 * Waits until `read` gives what is expected.
 * @template T
 * @param {() => Promise<T>} read
 * @param {T} expected
 */
export async function eventually(read, expected) {
  const deadline = Date.now() + PATIENCE;
  let found = await read();
  while (!isDeepStrictEqual(found, expected) && Date.now() < deadline) {
    await pause(100);
    found = await read();
  }
  assert.deepEqual(found, expected);
}

export class Workbench {
  /** @param {import("playwright-core").Page} page */
  constructor(page) {
    this.page = page;
    this.editor = page.locator(".editor-instance .monaco-editor[data-uri]").first();
  }

  /**
   * Runs the command that has this title in the palette.
   * @param {string} title
   */
  async command(title) {
    await this.#pick(`>${title}`, title);
  }

  /** @param {string} name A file's name, without its folder. */
  async open(name) {
    await this.#pick(name, name);
    await this.page.locator(`.editor-instance .monaco-editor.focused[data-uri$="/${encodeURIComponent(name)}"]`).waitFor();
  }

  /**
   * Puts the cursor at a place, counted from 1.
   * @param {number} line
   * @param {number} column
   */
  async goTo(line, column) {
    await this.#ask(`:${line}:${column}`);
    await this.page.locator(".quick-input-list").getByText(`line ${line}`).waitFor();
    await this.page.keyboard.press("Enter");
    await this.page.locator(".statusbar").getByText(`Ln ${line}, Col ${column}`, { exact: true }).waitFor();
  }

  /** @param {string} text */
  async type(text) {
    await this.page.keyboard.type(text);
  }

  /** The lines in view of the active file, with any inlay hints. */
  async lines() {
    return this.editor.locator(".view-lines > .view-line").evaluateAll((lines) => {
      lines.sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top);
      return lines.map((line) => (line.textContent ?? "").replaceAll("\u00a0", " "));
    });
  }

  /** Opens the Problems view, which `problems` reads. */
  async showProblems() {
    await this.command("Problems: Focus on Problems View");
    await this.page.locator(".markers-panel").waitFor();
  }

  /** The rows of the Problems view, each as `file line:column message`, in alphabetical order. */
  async problems() {
    return this.page.locator(".markers-panel .monaco-list-row").evaluateAll((rows) => {
      rows.sort((a, b) => Number(a.dataset.index) - Number(b.dataset.index));
      const problems = [];
      let file = "";
      for (const row of rows) {
        file = row.querySelector(".label-name")?.textContent ?? file;
        const place = row.querySelector(".marker-line")?.textContent?.match(/\d+/g);
        const message = row.querySelector(".marker-message")?.textContent;
        if (place && message) problems.push(`${file} ${place.join(":")} ${message}`);
      }
      return problems.sort();
    });
  }

  /** Shows the hover at the cursor, and gives its text. */
  async hover() {
    await this.command("Show or Focus Hover");
    const content = this.editor.locator(".monaco-hover:visible .hover-contents").filter({ hasNotText: "Loading..." });
    return (await content.first().innerText()).replaceAll("\u00a0", " ").trim();
  }

  /**
   * Renames what is at the cursor.
   * @param {string} name
   */
  async rename(name) {
    await this.page.keyboard.press("F2");
    const input = this.editor.locator("input.rename-input:focus");
    await input.fill(name);
    await input.press("Enter");
  }

  /**
   * Applies the quick fix at the cursor whose title contains this text.
   * @param {string} text
   */
  async quickFix(text) {
    await this.editor.locator(".lightBulbWidget, .glyph-margin-widgets [class*=lightbulb]").first().waitFor();
    await this.page.keyboard.press("Control+.");
    await this.page.locator(".action-widget .monaco-list-row.focused", { hasText: text }).waitFor();
    await this.page.keyboard.press("Enter");
  }

  /** The messages of all notifications that have not been cleared, including those whose toast has gone. */
  async notifications() {
    const centre = this.page.locator(".notifications-center.visible");
    await this.command("Notifications: Show Notifications");
    await centre.waitFor();
    const messages = await centre.locator(".notification-list-item-message").allTextContents();
    await this.page.keyboard.press("Escape");
    await centre.waitFor({ state: "hidden" });
    return messages;
  }

  /** @param {string} query */
  async #ask(query) {
    await this.page.keyboard.press("Control+p");
    await this.page.locator(".quick-input-box input:focus").fill(query);
  }

  /**
   * @param {string} query
   * @param {string} label
   */
  async #pick(query, label) {
    await this.#ask(query);
    await this.page.locator(".quick-input-list .label-name").getByText(label, { exact: true }).first().click();
    // Left where it is, the mouse would bring up the hover of whatever lay under the list.
    await this.page.mouse.move(0, 0);
  }
}
