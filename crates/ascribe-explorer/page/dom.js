// @ts-check
// Makes elements. Strings only ever become text nodes, never markup.

/** @typedef {Node | string | null | false} Content */

/** @param {Content[]} contents */
const present = (contents) => contents.filter((it) => it !== null && it !== false);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {Content[]} contents
 */
export function make(tag, classes, ...contents) {
  const element = document.createElement(tag);
  element.className = classes;
  element.append(...present(contents));
  return element;
}

/**
 * @param {string} classes
 * @param {() => void} act
 * @param {Content[]} contents
 */
export function button(classes, act, ...contents) {
  const element = make("button", classes, ...contents);
  element.type = "button";
  element.addEventListener("click", act);
  return element;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
export function shape(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/** @param {string} text */
export const hint = (text) => make("p", "hint", text);

/**
 * Replaces an element's contents. The keyboard stays on the control with the same `data-key`.
 * @param {string} id
 * @param {Content[]} contents
 */
export function fill(id, ...contents) {
  const [element, active] = [byId(id), document.activeElement];
  const key = active instanceof HTMLElement && element.contains(active) ? active.dataset.key : undefined;
  element.replaceChildren(...present(contents));
  if (element.role === "toolbar") makeTabStop(element, element.querySelector("button.focus") ?? element.querySelector("button"));
  const twin = key && element.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (twin instanceof HTMLElement) twin.focus({ preventScroll: true });
}

/**
 * @param {HTMLElement} group
 * @param {EventTarget | null} stop
 */
function makeTabStop(group, stop) {
  for (const it of group.querySelectorAll("button")) it.tabIndex = it === stop ? 0 : -1;
}

/**
 * Makes the buttons of a group one tab stop, with the arrow keys between them.
 * @param {HTMLElement} group
 */
export function rove(group) {
  group.role = "toolbar";
  group.addEventListener("focusin", ({ target }) => target !== group && makeTabStop(group, target));
  group.addEventListener("keydown", (event) => {
    const buttons = [...group.querySelectorAll("button")];
    const at = buttons.findIndex((it) => it === event.target);
    const moves = { ArrowDown: at + 1, ArrowRight: at + 1, ArrowUp: at - 1, ArrowLeft: at - 1, Home: 0, End: buttons.length - 1 };
    const to = new Map(Object.entries(moves)).get(event.key);
    if (to === undefined || event.altKey) return;
    event.preventDefault();
    buttons[to]?.focus();
  });
}

/**
 * The names whose flag is set, as a list of classes.
 * @param {Record<string, unknown>} flags
 */
export const flagged = (flags) => Object.keys(flags).filter((name) => flags[name]).join(" ");

/**
 * @param {number} count
 * @param {string} one
 */
export const counted = (count, one, many = `${one}s`) => `${count.toLocaleString("en")} ${count === 1 ? one : many}`;
