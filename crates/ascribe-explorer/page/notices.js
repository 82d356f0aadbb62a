// @ts-check
// The notices above the panels.

import { byId, fill, make } from "./dom.js";

/**
 * Shows a notice, or hides it if there is no text.
 * @param {"notice" | "grammar-notice" | "file-notice"} id
 * @param {string} text
 * @param {string} details Lines to show as they are.
 */
export function notify(id, text, details = "") {
  // The same notice again would lose the reader's selection, and be read aloud twice.
  if (byId(id).textContent === text + details) return;
  byId(id).hidden = !text;
  fill(id, text, details !== "" && make("pre", "", details));
}

/** @param {string | null} errors */
export function notifyOfGrammar(errors) {
  const text = errors ? "The grammar does not load. The results are those of the last one that did." : "";
  notify("grammar-notice", text, errors ?? "");
}
