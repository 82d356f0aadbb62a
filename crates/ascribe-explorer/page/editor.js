// @ts-check
// The text: a transparent text area over a painting of the lines that are in view.

import { byId, make } from "./dom.js";
/** @import { Mark, Span } from "./protocol.js" */

/** The height of a line in pixels, as in the style sheet. */
const LINE = 20;
/** How many lines beyond the view are painted. */
const MARGIN = 20;

/**
 * The one replacement that turns a text into another. It splits no surrogate pair.
 * @param {string} before
 * @param {string} after
 * @returns {{range: Span, text: string}}
 */
export function difference(before, after) {
  const shorter = Math.min(before.length, after.length);
  const isSecondHalf = (/** @type {number} */ at) => (before.charCodeAt(at) & 0xfc00) === 0xdc00;
  let [start, tail] = [0, 0];
  while (start < shorter && before.charCodeAt(start) === after.charCodeAt(start)) start++;
  if (isSecondHalf(start)) start--;
  const same = () => before.charCodeAt(before.length - 1 - tail) === after.charCodeAt(after.length - 1 - tail);
  while (tail < shorter - start && same()) tail++;
  if (isSecondHalf(before.length - tail)) tail--;
  return { range: [start, before.length - tail], text: after.slice(start, after.length - tail) };
}

export class Editor {
  area = /** @type {HTMLTextAreaElement} */ (byId("text"));
  text = "";
  /** The offset of each line. */
  #starts = [0];
  /** @type {Map<string, Mark[]>} */
  #layers = new Map();
  #caret = -1;
  #frame = 0;

  /**
   * @param {{
   *   edited: () => void,
   *   moved: () => void,
   *   scrolled: () => void,
   *   hovered: (marks: Mark[], x?: number, y?: number) => void,
   * }} on
   */
  constructor(on) {
    this.area.addEventListener("mousemove", ({ buttons, clientX: x, clientY: y }) => {
      on.hovered(buttons ? [] : this.#marksAt(x, y), x, y);
    });
    for (const event of ["mouseleave", "keydown", "input", "scroll"]) this.area.addEventListener(event, () => on.hovered([]));
    this.area.addEventListener("input", () => {
      this.#take();
      on.edited();
    });
    const scrolled = () => {
      this.#repaint();
      on.scrolled();
    };
    this.area.addEventListener("scroll", scrolled);
    new ResizeObserver(scrolled).observe(this.area);
    this.area.addEventListener("click", on.moved);
    document.addEventListener("selectionchange", () => {
      if (document.activeElement !== this.area || this.caret === this.#caret) return;
      this.#caret = this.caret;
      on.moved();
    });
  }

  get caret() {
    return this.area.selectionStart;
  }

  /**
   * Replaces the text. The view stays, and so does the selection in what is unchanged.
   * @param {string} text
   */
  load(text) {
    this.area.readOnly = false;
    if (text === this.text) return;
    const { selectionStart, selectionEnd, scrollTop, scrollLeft } = this.area;
    const [selection] = shifted([{ range: [selectionStart, selectionEnd], class: "" }], difference(this.text, text));
    this.area.value = text;
    this.area.setSelectionRange(...selection.range);
    this.area.scrollTo(scrollLeft, scrollTop);
    this.#take();
  }

  /**
   * Puts the caret at an offset, in view. This does not count as the reader moving it.
   * @param {number} offset
   */
  visit(offset) {
    this.area.setSelectionRange(offset, offset);
    this.#caret = this.caret;
    this.area.focus();
    this.reveal(offset);
  }

  /**
   * Replaces one layer of marks.
   * @param {string} layer
   * @param {Mark[]} marks
   * @param {string} text The text that they were made for, which typing may have overtaken.
   */
  mark(layer, marks, text) {
    this.#layers.set(layer, text === this.text ? marks : shifted(marks, difference(text, this.text)));
    this.#repaint();
  }

  /**
   * Scrolls an offset into view.
   * @param {number} offset
   */
  reveal(offset) {
    const { scrollTop, clientHeight, scrollLeft, clientWidth } = this.area;
    const line = this.#starts.findLastIndex((start) => start <= offset);
    const top = line * LINE;
    if (top < scrollTop || top > scrollTop + clientHeight - 2 * LINE) this.area.scrollTop = top - clientHeight / 3;
    const left = (offset - this.#starts[line]) * 0.6 * parseFloat(getComputedStyle(this.area).fontSize);
    if (left < scrollLeft || left > scrollLeft + clientWidth - 2 * LINE) this.area.scrollLeft = left - clientWidth / 2;
  }

  /** The lines that are painted, and their offsets. */
  get window() {
    const { scrollTop, clientHeight } = this.area;
    const end = Math.min(this.#starts.length, Math.ceil((scrollTop + clientHeight) / LINE) + MARGIN);
    const first = Math.max(0, Math.min(end - 1, Math.floor(scrollTop / LINE) - MARGIN));
    /** @type {Span} */
    const range = [this.#starts[first], this.#starts[end] ?? this.text.length];
    return { first, end, range };
  }

  /**
   * The marks under a point of the window.
   * @param {number} x
   * @param {number} y
   */
  #marksAt(x, y) {
    const span = document.elementsFromPoint(x, y).find((it) => it.matches("#paint > span"));
    if (!(span instanceof HTMLElement)) return [];
    const at = Number(span.dataset.at);
    return [...this.#layers.values()].flat().filter(({ range: [start, end] }) => start <= at && at < end);
  }

  #take() {
    const text = this.area.value.toWellFormed();
    const edit = difference(this.text, text);
    for (const [layer, marks] of this.#layers) this.#layers.set(layer, shifted(marks, edit));
    this.text = text;
    this.#caret = this.caret;
    this.#starts = [0];
    for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) this.#starts.push(at + 1);
    this.#repaint();
  }

  #repaint() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.#paint());
  }

  #paint() {
    const { first, end, range: [from, to] } = this.window;
    // Each mark opens and closes a class. The text between two such events is one span.
    const events = [...this.#layers.values()].flat().flatMap(({ range: [start, stop], class: name }) => {
      if (stop <= from || start >= to) return [];
      return [{ at: Math.max(start, from), name, by: 1 }, { at: Math.min(stop, to), name, by: -1 }];
    });
    events.sort((a, b) => a.at - b.at).push({ at: to, name: "", by: 0 });
    /** @type {Map<string, number>} */
    const depths = new Map();
    const spans = document.createDocumentFragment();
    let done = from;
    for (const { at, name, by } of events) {
      const classes = [...depths].filter(([, depth]) => depth > 0).map(([open]) => open);
      if (at > done) {
        const span = make("span", classes.join(" "), this.text.slice(done, at));
        span.dataset.at = String(done);
        spans.append(span);
      }
      depths.set(name, (depths.get(name) ?? 0) + by);
      done = at;
    }
    const [paint, numbers, top] = [byId("paint"), byId("numbers"), first * LINE - this.area.scrollTop];
    paint.style.translate = `${-this.area.scrollLeft}px ${top}px`;
    numbers.style.translate = `0 ${top}px`;
    paint.replaceChildren(spans);
    numbers.textContent = Array.from({ length: end - first }, (_, line) => first + line + 1).join("\n");
  }
}

/**
 * Moves marks along with an edit, until the server sends new ones.
 * @param {Mark[]} marks
 * @param {{range: Span, text: string}} edit
 * @returns {Mark[]}
 */
function shifted(marks, { range: [start, end], text }) {
  const move = (/** @type {number} */ at) => (at <= start ? at : Math.max(at, end) - end + start + text.length);
  return marks.map((mark) => ({ ...mark, range: [move(mark.range[0]), move(mark.range[1])] }));
}
