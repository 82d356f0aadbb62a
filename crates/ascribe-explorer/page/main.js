// @ts-check
// What the reader has picked, and the loop that keeps the panels in step with it.
//
// One question is under way at a time. Keystrokes that come meanwhile are sent as one edit, so typing
// never waits for the server.

import { byId, fill, make } from "./dom.js";
import { Editor, difference } from "./editor.js";
import { READS, drawDag, drawDerivation } from "./graphs.js";
import { drawAttributes, drawEquation, drawReport, hint } from "./panels.js";
import { Refused, Stale, ask } from "./protocol.js";
import { drawTree } from "./tree.js";
/** @import { Mark, Pick, Report, Span, Step } from "./protocol.js" */

const state = {
  /** The server's text, and its version; no version if it may have another. */
  text: "",
  /** @type {number | undefined} */
  version: undefined,
  /** @type {Pick} */
  pick: {},
  picked: 0,
  /** Whether the text should scroll to the picked node. */
  reveals: false,
  /** @type {Map<string, string[]>} The arguments that were typed, by attribute. */
  typed: new Map(),
  /** @type {string | null} The attribute whose arguments were just typed. */
  applied: null,
  /** @type {number | null} The instance whose derivation is drawn. */
  watched: null,
  /** @type {number | null} The step whose equation is shown. */
  focus: null,
  /** @type {Map<number, number>} How many reads of a step are drawn. */
  shown: new Map(),
  /** Whether the derivation should scroll to the focus. */
  follows: false,
};

/** The parts of the page, in the order in which they are brought up to date. */
const parts = { text: sendText, tokens: showTokens, tree: showTree, attributes: showAttributes, why: showWhy };
/** @typedef {keyof typeof parts} Part */
const PARTS = /** @type {Part[]} */ (Object.keys(parts));
/** @type {Set<Part>} */
const outdated = new Set();
let isBusy = true;

const editor = new Editor({
  edited() {
    state.pick = { offset: editor.caret };
    update(...PARTS);
  },
  moved: () => pickNode({ offset: editor.caret }),
  scrolled: () => update("tokens"),
});

/** @param {Part[]} changed */
async function update(...changed) {
  changed.forEach((part) => outdated.add(part));
  if (isBusy) return;
  isBusy = true;
  document.body.ariaBusy = "true";
  let problem = "";
  for (let part; (part = PARTS.find((it) => outdated.has(it))); ) {
    outdated.delete(part);
    try {
      await parts[part]();
    } catch (error) {
      if (error instanceof Stale) {
        state.version = undefined;
        PARTS.forEach((it) => outdated.add(it));
        continue;
      }
      problem = describe(error);
      if (error instanceof Refused && part !== "text") continue;
      // The server may or may not have the edit. The next action sends the whole text.
      state.version = undefined;
      PARTS.forEach((it) => outdated.add(it));
      break;
    }
  }
  notify(problem);
  isBusy = false;
  document.body.ariaBusy = "false";
}

/** @param {unknown} error */
function describe(error) {
  if (error instanceof Refused) return `The server has no answer: ${error.message}`;
  console.error(error);
  return "The server does not answer. Is `ascribe explore` still running?";
}

/** @param {string} problem */
function notify(problem) {
  Object.assign(byId("notice"), { textContent: problem, hidden: !problem });
}

/**
 * @param {string} layer
 * @param {Mark[]} marks
 */
const mark = (layer, marks) => editor.mark(layer, marks, state.text);

/** @param {Pick} pick */
function pickNode(pick) {
  state.pick = pick;
  state.reveals = pick.node !== undefined;
  update("tree", "attributes");
}

/** @param {number | null} instance */
function watch(instance) {
  if (instance === state.watched) return;
  Object.assign(state, { watched: instance, focus: null, shown: new Map(), follows: true });
}

async function sendText() {
  const { text } = editor;
  if (text === state.text && state.version !== undefined) return;
  const edit = state.version === undefined ? { text } : difference(state.text, text);
  const report = await ask("edit", { ...edit, watched: state.watched }, state.version);
  state.text = text;
  showReport(report, false);
}

/**
 * @param {Report} report
 * @param {boolean} isFirst
 */
function showReport(report, isFirst) {
  state.version = report.version;
  watch(report.watched);
  drawReport(report, isFirst, {
    visit([start]) {
      editor.area.setSelectionRange(start, start);
      editor.area.focus();
      editor.reveal(start);
      pickNode({ offset: start });
    },
    pick: (node) => pickNode({ node }),
  });
  mark("diagnostics", report.diagnostics.map((it) => ({ range: widened(it.range), class: `under is-${it.severity}` })));
  // A node of several lines would flood the text, and its ancestors nearly always run too.
  const lit = report.ran.flatMap(({ range }) => (range && isOneLine(range) ? [{ range, class: "lit" }] : []));
  mark("ran", lit);
}

/** @param {Span} range */
const isOneLine = ([start, end]) => end - start < 200 && !state.text.slice(start, end).includes("\n");

/**
 * An empty range takes in the character before it, so that it can be underlined.
 * @param {Span} range
 * @returns {Span}
 */
function widened([start, end]) {
  if (start < end) return [start, end];
  const before = [...state.text.slice(Math.max(0, start - 2), start)].at(-1) ?? "";
  return [start - before.length, end];
}

async function showTokens() {
  mark("tokens", await ask("tokens", { range: editor.window.range }, state.version));
}

async function showTree() {
  const tree = await ask("tree", state.pick, state.version);
  state.picked = tree.picked;
  drawTree(tree, pickNode);
}

async function showAttributes() {
  const { picked, version } = state;
  const node = await ask("attributes", { node: picked }, version);
  for (const row of node.rows) {
    const texts = state.typed.get(row.name);
    if (!texts) continue;
    row.result = await ask("apply", { node: picked, name: row.name, arguments: texts }, version).catch((error) => {
      if (!(error instanceof Refused)) throw error;
      return { id: null, value: null, error: error.message, ran: false };
    });
    if (state.applied !== row.name) continue;
    state.applied = null;
    watch(row.result.id ?? state.watched);
    outdated.add("why");
  }
  drawAttributes(node, {
    ...state,
    watch(instance) {
      watch(instance);
      state.focus = null;
      update("attributes", "why");
    },
    apply(name, texts) {
      state.typed.set(name, texts);
      state.applied = name;
      update("attributes");
    },
  });
  const isRoot = state.pick.node === undefined && state.pick.offset === undefined;
  mark("picked", node.range && !isRoot ? [{ range: node.range, class: "chosen" }] : []);
  if (state.reveals && node.range) editor.reveal(node.range[0]);
  state.reveals = false;
}

async function showWhy() {
  if (state.watched === null) {
    fill("equation");
    fill("derivation", hint("Pick a node, and then one of its values."));
    return drawDag(null);
  }
  const question = { instance: state.watched, focus: state.focus, shown: [...state.shown] };
  const why = await ask("explain", question, state.version);
  drawEquation(why);
  drawDag(why.dag);
  drawDerivation(why, { focus: focusStep, show: showReads });
  if (state.follows) byId("derivation").querySelector(".card.focus")?.scrollIntoView({ block: "nearest", inline: "center" });
  state.follows = false;
}

/** @param {Step} step */
function focusStep(step) {
  if (step.id === null || step.node === null) {
    if (!step.range) return;
    editor.reveal(step.range[0]);
    return pickNode({ offset: step.range[0] });
  }
  Object.assign(state, { focus: step.id, follows: true });
  if (!step.reads.length) state.shown.set(step.id, READS);
  outdated.add("why");
  pickNode({ node: step.node });
}

/**
 * @param {Step} step
 * @param {number} reads
 */
function showReads(step, reads) {
  if (step.id !== null) state.shown.set(step.id, reads);
  update("why");
}

try {
  const { grammar, path, text, report } = await ask("open", {});
  const name = path === "-" ? "standard input" : path;
  document.title = `${name} · Ascribe explorer`;
  fill("subject", make("b", "", grammar), name);
  editor.load(text);
  state.text = text;
  showReport(report, true);
  isBusy = false;
  update(...PARTS);
} catch (error) {
  notify(describe(error));
}
