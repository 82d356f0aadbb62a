// @ts-check
// Diagnostics in their list, as underlines, and under the pointer.

import { button, byId, counted, fill, hint, make } from "./dom.js";
/** @import { Diagnostic, Diagnostics, Mark, Span } from "./protocol.js" */

/** @param {Diagnostic} diagnostic */
const cells = ({ severity, message, code, place }) => [
  make("span", `severity is-${severity}`, severity),
  make("span", "message", message),
  make("span", "where", `${code} ${place}`),
];

/**
 * @param {Diagnostics} found
 * @param {{visit: (offset: number) => void, more: () => void}} on
 */
export function drawDiagnostics({ diagnostics, count, errorCount, failure }, on) {
  const errors = errorCount > 0 && errorCount < count && `, of which ${counted(errorCount, "error")}`;
  fill("diagnostic-count", count > 0 && count.toLocaleString("en"), errors);
  const rows = diagnostics.map((it) => button("diagnostic", () => on.visit(it.range[0]), ...cells(it)));
  const rest = count - rows.length;
  if (rest > 0) rows.push(button("rest", on.more, `Show more (${rest.toLocaleString("en")} left)`));
  rows.forEach((row, index) => (row.dataset.key = `row ${index}`));
  fill("diagnostics", ...rows, !count && hint(failure ?? "None."));
}

/**
 * @param {Diagnostic} diagnostic
 * @param {string} text
 * @returns {Mark}
 */
export function underline(diagnostic, text) {
  return { range: widened(diagnostic.range, text), class: `under is-${diagnostic.severity}`, diagnostic };
}

/**
 * A range with nothing to underline takes in the last character before it that is not blank.
 * @param {Span} range
 * @param {string} text
 * @returns {Span}
 */
function widened([start, end], text) {
  if (/[^\n]/.test(text.slice(start, end))) return [start, end];
  const before = text.slice(0, start).trimEnd();
  const last = [...before.slice(-2)].at(-1);
  return last ? [before.length - last.length, end] : [start, end + 1];
}

/** How many messages the pointer shows at once. */
const HOVERED = 5;

/**
 * Shows the messages of some marks beside a point of the window, or hides them if there are none.
 * @param {Mark[]} marks
 */
export function drawHover(marks, x = 0, y = 0) {
  const diagnostics = marks.flatMap((it) => it.diagnostic ?? []).slice(0, HOVERED);
  const box = byId("hover");
  box.hidden = !diagnostics.length;
  fill("hover", ...diagnostics.map((it) => make("div", "hovered", ...cells(it))));
  if (box.hidden) return;
  const { clientWidth, clientHeight } = document.documentElement;
  const top = y + 16 + box.offsetHeight > clientHeight ? y - 12 - box.offsetHeight : y + 16;
  const left = Math.min(x, clientWidth - box.offsetWidth - 8);
  box.style.translate = `${Math.max(left, 0)}px ${Math.max(top, 0)}px`;
}
