// @ts-check
// Draws a derivation, and a hash-consed value.

import { button, byId, counted, fill, flagged, make, shape } from "./dom.js";
import { layOut } from "./layout.js";
/** @import { Step, Vertex, Why } from "./protocol.js" */

/**
 * @typedef {{
 *   focus: (step: Step) => void,
 *   show: (step: Step, reads: number) => void,
 * }} GraphActions
 */

const PADDING = 16;
const CARD = { width: 172, height: 58, across: 68, along: 222 };
/** How far a read stands to the right of its reader in an outline, until the cards reach the edge. */
const INDENT = 22;
const VERTEX = { height: 26, along: 58, character: 7.3 };

/** Where the style sheet has one column, a derivation is an outline: it grows downwards, not sideways. */
export const NARROW = matchMedia("(max-width: 700px)");

/** How many further reads a click shows. */
export const READS = 8;

/**
 * @param {HTMLElement} element
 * @param {number} left
 * @param {number} top
 */
function placed(element, left, top) {
  Object.assign(element.style, { left: `${left}px`, top: `${top}px` });
  return element;
}

/**
 * @param {number} width
 * @param {number} height
 * @param {SVGElement[]} lines
 * @param {HTMLElement[]} boxes
 */
function drawing(width, height, lines, boxes) {
  const svg = shape("svg", { width, height, "aria-hidden": "true" });
  svg.append(...lines);
  return make("div", "drawing", svg, ...boxes);
}

/**
 * @param {Why} why
 * @param {GraphActions} on
 */
export function drawDerivation({ steps, focus }, on) {
  // A step stands beside the first that read it, so following one read does not scatter the others.
  const seen = new Set([0]);
  const firstReads = steps.map((step) => step.reads.filter((read) => !seen.has(read) && seen.add(read)));
  const { corners, route } = NARROW.matches ? outline(firstReads, byId("derivation").clientWidth) : columns(firstReads);
  const lines = steps.flatMap((step, from) =>
    step.reads.flatMap((to) => {
      const { d, tip } = route(from, to);
      const state = flagged({ focus: from === focus, copies: step.copies, again: !firstReads[from].includes(to) });
      return [
        shape("path", { class: `edge ${state}`, d }),
        shape("path", { class: `tip ${state}`, d: tip }),
      ];
    }),
  );
  const boxes = steps.flatMap((step, index) => {
    const [handle, [left, top]] = [toggle(step, on), corners[index]];
    return [
      placed(card(step, index === focus, on), left, top),
      ...(handle ? [placed(handle, left + CARD.width - 8, top + CARD.height / 2 - 9)] : []),
    ];
  });
  const width = Math.max(...corners.map((it) => it[0])) + CARD.width + 2 * PADDING;
  const height = Math.max(...corners.map((it) => it[1])) + CARD.height + PADDING;
  fill("derivation", drawing(width, height, lines, boxes));
}

/** Scrolls the derivation to its focus. Unlike `scrollIntoView`, this leaves the window where it is. */
export function revealFocus() {
  const panel = byId("derivation");
  const focus = panel.querySelector(".card.focus");
  if (!(focus instanceof HTMLElement)) return;
  panel.scrollLeft = focus.offsetLeft + (CARD.width - panel.clientWidth) / 2;
  const lowest = focus.offsetTop + CARD.height + PADDING - panel.clientHeight;
  panel.scrollTop = Math.min(Math.max(panel.scrollTop, lowest), focus.offsetTop - PADDING);
}

/**
 * The upper left corner of each card, and the paths of an edge and of its tip.
 * @typedef {{corners: number[][], route: (from: number, to: number) => {d: string, tip: string}}} Arrangement
 */

/**
 * @param {number[][]} firstReads
 * @returns {Arrangement}
 */
function columns(firstReads) {
  const { slots, layers } = layOut(firstReads, false);
  const corners = layers.map((layer, index) => [PADDING + layer * CARD.along, PADDING + slots[index] * CARD.across]);
  return {
    corners,
    route(from, to) {
      const [x1, y1] = [corners[from][0] + CARD.width, corners[from][1] + CARD.height / 2];
      const [x2, y2] = [corners[to][0], corners[to][1] + CARD.height / 2];
      // An edge that leads back runs in the gap between two rows of cards.
      const gap = y2 + CARD.across / 2;
      const d = layers[to] === layers[from] + 1
        ? `M${x1} ${y1}C${x1 + 34} ${y1} ${x2 - 34} ${y2} ${x2 - 6} ${y2}`
        : `M${x1} ${y1}C${x1 + 36} ${y1} ${x1 + 36} ${gap} ${x1} ${gap}H${x2}C${x2 - 22} ${gap} ${x2 - 26} ${y2} ${x2 - 6} ${y2}`;
      return { d, tip: `M${x2} ${y2}l-7 -3.5v7z` };
    },
  };
}

/**
 * @param {number[][]} firstReads
 * @param {number} width
 * @returns {Arrangement}
 */
function outline(firstReads, width) {
  const { layers, layerCount } = layOut(firstReads, false);
  const indent = Math.max(12, Math.min(INDENT, (width - CARD.width - 3 * PADDING) / layerCount));
  /** @type {number[][]} */
  const corners = [];
  let row = 0;
  /** @param {number} index */
  const visit = (index) => {
    corners[index] = [PADDING + layers[index] * indent, PADDING + row++ * CARD.across];
    firstReads[index].forEach(visit);
  };
  visit(0);
  return {
    corners,
    route(from, to) {
      const [[x1, y1], [x2, y2]] = [corners[from], corners[to]];
      if (firstReads[from].includes(to)) {
        const middle = y2 + CARD.height / 2;
        return { d: `M${x1 + indent / 3} ${y1 + CARD.height}V${middle}H${x2}`, tip: `M${x2} ${middle}l-7 -3.5v7z` };
      }
      // An edge to a card that stands elsewhere runs on the right, clear of the toggles.
      const [start, end, bow] = [x1 + CARD.width, x2 + CARD.width, Math.max(x1, x2) + CARD.width + 2.5 * PADDING];
      const [low, high] = [y1 + CARD.height - 10, y2 + 10];
      return { d: `M${start} ${low}C${bow} ${low} ${bow} ${high} ${end + 6} ${high}`, tip: `M${end} ${high}l7 -3.5v7z` };
    },
  };
}

/**
 * @param {Step} step
 * @param {boolean} isFocus
 * @param {GraphActions} on
 */
function card(step, isFocus, on) {
  const value = step.value ?? step.error ?? "";
  const element = button(
    flagged({ card: true, focus: isFocus, ran: step.ran, token: step.id === null, failed: step.error }),
    () => on.focus(step),
    make("span", "", make("b", "", step.name)),
    make("span", "value", value),
    // In another file, its name says more than the production or the folders, and there is room for one.
    make("span", "where", !step.range && step.place ? (step.place.split(/[\\/]/).at(-1) ?? "") : `${step.kind} ${step.place}`),
  );
  element.title = `${step.name} = ${value}\n${step.kind} ${step.place}${step.ran ? "\nThe last edit made it run again." : ""}`;
  element.dataset.key = `step ${step.id}`;
  return element;
}

/**
 * @param {Step} step
 * @param {GraphActions} on
 */
function toggle(step, on) {
  if (!step.more && !step.reads.length) return null;
  const reads = step.more ? step.reads.length + READS : 0;
  const element = button(`toggle ${step.more ? "more" : ""}`, () => on.show(step, reads), step.more ? `+${step.more}` : "−");
  element.title = element.ariaLabel = `${step.more ? "Show" : "Hide"} what ${step.name} read`;
  element.dataset.key = `toggle ${step.id}`;
  return element;
}

/** @param {Vertex[] | null} vertices */
export function drawDag(vertices) {
  byId("dag-figure").hidden = !vertices;
  if (!vertices) return;
  const { slots, layers, slotCount, layerCount } = layOut(vertices.map((it) => it.edges), true);
  const longest = Math.max(...vertices.map((it) => it.name.length + it.data.length));
  const across = Math.min(longest, 22) * VERTEX.character + 40;
  const centre = (/** @type {number} */ index) => PADDING + (slots[index] + 0.5) * across;
  const top = (/** @type {number} */ index) => PADDING + layers[index] * VERTEX.along;
  /** The edges into each vertex, as the places where they start, from left to right. */
  const readers = vertices.map(() => /** @type {number[]} */ ([]));
  const spread = (/** @type {number} */ index, /** @type {number} */ count) => (count > 1 ? (2 * index) / (count - 1) - 1 : 0);
  const start = (/** @type {number} */ from, /** @type {number} */ port) =>
    centre(from) + 12 * spread(port, vertices[from].edges.length);
  vertices.forEach(({ edges }, from) => edges.forEach((to, port) => readers[to].push(start(from, port))));
  readers.forEach((starts) => starts.sort((a, b) => a - b));
  const lines = vertices.flatMap(({ edges }, from) =>
    edges.flatMap((to, port) => {
      const side = spread(port, edges.length);
      const [x1, y1, y2] = [start(from, port), top(from) + VERTEX.height, top(to)];
      const x2 = centre(to) + 12 * spread(readers[to].indexOf(x1), readers[to].length);
      // An edge that skips layers bows outwards, around the vertices between.
      const bow = layers[to] > layers[from] + 1 && Math.abs(x1 - x2) < across / 2 ? side * across * 0.6 : 0;
      const middle = (y1 + y2) / 2;
      return [
        shape("path", { class: "edge", d: `M${x1} ${y1}C${x1 + bow} ${middle} ${x2 + bow} ${middle - 4} ${x2} ${y2 - 6}` }),
        shape("path", { class: "tip", d: `M${x2} ${y2}l-3.5 -7h7z` }),
      ];
    }),
  );
  const boxes = vertices.map(({ name, data, cut }, index) => {
    const classes = flagged({ vertex: true, shared: readers[index].length > 1 });
    const box = make("span", classes, make("b", "", name), data && ` ${data}`, cut && " …");
    box.title = box.textContent;
    box.style.maxWidth = `${across - 8}px`;
    return placed(box, centre(index), top(index));
  });
  const count = counted(vertices.length, "vertex", "vertices");
  const shared = readers.filter((it) => it.length > 1).length;
  fill("dag-caption", `The value: ${vertices.some((it) => it.cut) ? "its first " : ""}${count}, ${shared} shared`);
  const height = 2 * PADDING + (layerCount - 1) * VERTEX.along + VERTEX.height;
  const [panel, width] = [byId("dag"), Math.ceil(2 * PADDING + slotCount * across)];
  const graph = drawing(width, height, lines, boxes);
  fill("dag", graph);
  // It shrinks to fit, but only for as long as it can be read.
  const zoom = Math.max(0.7, Math.min(1, panel.clientWidth / width));
  graph.style.zoom = String(zoom);
  panel.scrollLeft = centre(0) * zoom - panel.clientWidth / 2;
}
