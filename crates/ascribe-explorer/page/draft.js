// @ts-check
// Decides between this page's text and the server's, and keeps the page's across a reload.
//
// The server holds one text and forgets it when it stops, and several pages may be open. One rule serves
// all cases: each text carries the time when it was typed, and the later one wins. A new server's file has
// the time 0, and a page that only follows has the time of the text that it took, so it can overwrite
// nothing newer. See the tests "a second page follows…" and "typed text outlives…".

/**
 * @typedef {{
 *   subject: string,
 *   original: string,
 *   text: string,
 *   typedAt: number,
 * }} Draft `subject` names the grammar and the file, and `original` is the file as the server read it.
 */

/**
 * The text to go on with.
 * @param {Draft | null} own
 * @param {Draft} served
 * @returns {Draft}
 */
export function winner(own, served) {
  if (!own || own.typedAt <= served.typedAt) return served;
  // Edits that were undone or discarded do not hold back a changed file.
  return { ...served, text: own.text === own.original ? served.original : own.text, typedAt: own.typedAt };
}

/**
 * Stores a draft for as long as the tab is open, and says whether the browser took it.
 * @param {Draft} draft
 */
export function keepDraft(draft) {
  try {
    sessionStorage.removeItem(draft.subject);
    if (draft.text !== draft.original) sessionStorage.setItem(draft.subject, JSON.stringify(draft));
    return true;
  } catch {
    return false;
  }
}

/**
 * @param {string} subject
 * @returns {Draft | null}
 */
export function keptDraft(subject) {
  try {
    return JSON.parse(sessionStorage.getItem(subject) ?? "null");
  } catch {
    return null;
  }
}
