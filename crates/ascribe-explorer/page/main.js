// @ts-check
// What the reader has picked, and the loop that keeps the panels in step with it.
//
// One question is under way at a time. Keystrokes that come meanwhile are sent as one edit, so typing
// never waits for the server. An idle page asks for the server's status every second. Whenever it has
// lost touch (another page typed, the grammar was saved, the server stopped) it opens the document anew.

import { drawDiagnostics, drawHover, underline } from "./diagnostics.js";
import { byId, fill, hint, make, rove } from "./dom.js";
import { keepDraft, keptDraft, winner } from "./draft.js";
import { Editor, difference } from "./editor.js";
import { NARROW, READS, drawDag, drawDerivation, revealFocus } from "./graphs.js";
import { notify, notifyOfGrammar } from "./notices.js";
import { drawAttributes, drawEquation, drawReport } from "./panels.js";
import { Refused, Stale, Unreachable, ask } from "./protocol.js";
import { TREE_KEYS, drawTree, pickByKey } from "./tree.js";
/** @import { Bookmark, Found, Mark, Pick, Report, Span, Step, Tree } from "./protocol.js" */

const POLL_MILLISECONDS = 1000;
/** How many diagnostics the list starts with and grows by, and how many are underlined in view. */
const DIAGNOSTICS = 100;
const UNDERLINES = 2000;

const state = {
  /** The server's text, and what to call it in a question. */
  text: "",
  revision: { session: "", version: 0 },
  /** With the editor's text, these make the page's draft. */
  subject: "",
  original: "",
  typedAt: 0,
  /** @type {string | null} The text before the edits were discarded. */
  discarded: null,
  /** The offset by which the diagnostics are ordered. It stays while the reader goes through them. */
  near: 0,
  listed: DIAGNOSTICS,
  /** @type {Pick} */
  pick: {},
  /** @type {Tree} */
  tree: { picked: 0, above: null, rows: [] },
  /** @type {string[]} Keys pressed in the tree. Each waits for the rows that the one before leads to. */
  keys: [],
  /** Whether the text should scroll to the picked node. */
  reveals: false,
  /** @type {Map<string, string[]>} The arguments that were typed, by attribute. */
  typed: new Map(),
  /** @type {string | null} The attribute whose arguments were just typed. */
  applied: null,
  /** @type {number | null} The instance whose derivation is drawn. */
  watched: null,
  /** @type {Bookmark | null} What the reader picked, in `text`. It outlasts the instance. */
  bookmark: null,
  /** @type {number | null} The step whose equation is shown. */
  focus: null,
  /** @type {Map<number, number>} How many reads of a step are drawn. */
  shown: new Map(),
  /** Whether the derivation should scroll to the focus. */
  follows: false,
};

/** The parts of the page, in the order in which they are brought up to date. */
const parts = {
  open: openDocument,
  text: sendText,
  marks: showMarks,
  diagnostics: showDiagnostics,
  tree: showTree,
  attributes: showAttributes,
  why: showWhy,
  status: checkStatus,
};
/** @typedef {keyof typeof parts} Part */
const PARTS = /** @type {Part[]} */ (Object.keys(parts));
/** @type {Set<Part>} */
const outdated = new Set();
let isBusy = false;

const editor = new Editor({
  edited() {
    state.discarded = null;
    takeEdit();
  },
  moved() {
    orderNearCaret();
    pickNode({ offset: editor.caret });
  },
  scrolled: () => update("marks"),
  hovered: drawHover,
});

/** @param {Part[]} changed */
async function update(...changed) {
  changed.forEach((part) => outdated.add(part));
  // A look at the status outdates no panel.
  if ([...outdated].some((part) => part !== "status")) document.body.ariaBusy = "true";
  if (isBusy) return;
  isBusy = true;
  let problem = "";
  for (let part; (part = PARTS.find((it) => outdated.has(it))); ) {
    outdated.delete(part);
    try {
      await parts[part]();
    } catch (error) {
      // An unreachable server may or may not have the edit, and may come back as another.
      if (error instanceof Stale || error instanceof Unreachable) PARTS.forEach((it) => outdated.add(it));
      if (error instanceof Stale) {
        document.body.ariaBusy = "true";
        continue;
      }
      problem = describe(error);
      if (part === "open") outdated.add(part);
      if (outdated.has("open")) break;
    }
  }
  if (problem || document.body.ariaBusy === "true") notify("notice", problem);
  isBusy = false;
  document.body.ariaBusy = "false";
}

/** @param {unknown} error */
function describe(error) {
  if (error instanceof Refused) return `The server has no answer: ${error.message}`;
  if (error instanceof Unreachable) return "The server does not answer. The page keeps your text, and reconnects when `ascribe explore` runs on this port again.";
  console.error(error);
  return `The page has failed: ${error}`;
}

async function checkStatus() {
  const { session, version, grammarErrors } = await ask("status", {});
  notifyOfGrammar(grammarErrors);
  if (session !== state.revision.session || version !== state.revision.version) throw new Stale();
}

const draft = () => ({ subject: state.subject, original: state.original, text: editor.text, typedAt: state.typedAt });

/** Agrees with the server on the text, and forgets the handles, which may be another server's. */
async function openDocument() {
  const { session, grammar, path, text, original, typedAt, report } = await ask("open", { resume: true });
  const served = { subject: `${grammar} ${path}`, original: original ?? text, text, typedAt };
  const isSame = served.subject === state.subject;
  if (!isSame && state.subject) keepDraft(draft());
  const own = isSame ? draft() : keptDraft(served.subject);
  const chosen = winner(own, served);
  if (!isSame) {
    Object.assign(state, { bookmark: null, discarded: null, pick: {}, typed: new Map() });
    notify("file-notice", "");
  }
  if (own && own.original !== served.original) {
    notify("file-notice", "The file has changed on disk. This is the text that you typed; “Discard edits” shows the file.");
  }
  Object.assign(state, { subject: chosen.subject, original: chosen.original, typedAt: chosen.typedAt });
  editor.load(chosen.text);
  showDiscard();
  const name = path === "-" ? "standard input" : path;
  document.title = `${name} · Ascribe explorer`;
  fill("subject", make("b", "", grammar), name);
  byId("subject").title = name;

  let latest = report;
  if (chosen.text !== text) {
    latest = await ask("edit", { ...difference(text, chosen.text), typedAt: chosen.typedAt }, { session, version: report.version });
  }
  const revision = { session, version: latest.version };
  const { bookmark } = state;
  const { range, text: inserted } = difference(state.text, chosen.text);
  const found = bookmark && (await ask("find", { bookmark, change: { range, length: inserted.length } }, revision));

  if (state.pick.node !== undefined || state.pick.offset !== undefined) {
    state.pick = { offset: state.pick.node === undefined ? editor.caret : pickedOffset() };
  }
  Object.assign(state, { text: chosen.text, revision, keys: [], near: editor.caret });
  // Even the same number may be another instance now.
  watch(null);
  follow(found, latest);
  showReport(latest);
}

function pickedOffset() {
  const row = state.tree.rows.filter((it) => it.type === "node").find((it) => it.id === state.tree.picked);
  return row?.range?.[0] ?? editor.caret;
}

function takeEdit() {
  state.typedAt = Math.max(Date.now(), state.typedAt + 1);
  state.pick = { offset: editor.caret };
  showDiscard();
  orderNearCaret();
  update("text", "marks", "tree", "attributes", "why");
}

function showDiscard() {
  const isEdited = editor.text !== state.original;
  byId("discard").hidden = !isEdited && state.discarded === null;
  byId("discard").textContent = isEdited ? "Discard edits" : "Restore edits";
  if (!isEdited) notify("file-notice", "");
}

function discardOrRestore() {
  const isEdited = editor.text !== state.original;
  const text = isEdited ? state.original : (state.discarded ?? editor.text);
  state.discarded = isEdited ? editor.text : null;
  editor.load(text);
  takeEdit();
}

function orderNearCaret() {
  Object.assign(state, { near: editor.caret, listed: DIAGNOSTICS });
  byId("diagnostics").scrollTop = 0;
  outdated.add("diagnostics");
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
  Object.assign(state, { watched: instance, bookmark: null, focus: null, shown: new Map(), follows: true });
}

/**
 * Watches what the bookmark has led to, or without one the server's choice.
 * @param {Found | null | undefined} found
 * @param {Report} report
 */
function follow(found, report) {
  watch(found ? found.instance : report.watched);
  state.bookmark = found?.bookmark ?? null;
}

async function sendText() {
  const [{ text }, { watched, bookmark, typedAt }] = [editor, state];
  if (text === state.text) return;
  const report = await ask("edit", { ...difference(state.text, text), typedAt, watched, bookmark }, state.revision);
  Object.assign(state, { text, revision: { ...state.revision, version: report.version } });
  // The reader may have picked another value meanwhile.
  if (state.watched === watched) follow(report.found, report);
  showReport(report);
}

/** @param {Report} report */
function showReport(report) {
  drawReport(report, (node) => pickNode({ node }));
  // A node of several lines would flood the text, and its ancestors nearly always run too.
  const lit = report.ran.flatMap(({ range }) => (range && isOneLine(range) ? [{ range, class: "lit" }] : []));
  mark("ran", lit);
}

/** @param {Span} range */
const isOneLine = ([start, end]) => end - start < 200 && !state.text.slice(start, end).includes("\n");

async function showMarks() {
  const { range } = editor.window;
  mark("tokens", await ask("tokens", { range }, state.revision));
  const { diagnostics } = await ask("diagnostics", { caret: editor.caret, count: UNDERLINES, range }, state.revision);
  mark("diagnostics", diagnostics.map((it) => underline(it, state.text)));
}

async function showDiagnostics() {
  drawDiagnostics(await ask("diagnostics", { caret: state.near, count: state.listed }, state.revision), {
    visit(offset) {
      editor.visit(offset);
      pickNode({ offset });
    },
    more() {
      state.listed += DIAGNOSTICS;
      update("diagnostics");
    },
  });
}

async function showTree() {
  const key = state.keys.shift();
  if (key) pickNode(pickByKey(state.tree, key));
  outdated.delete("tree");
  state.tree = await ask("tree", state.pick, state.revision);
  drawTree(state.tree, pickNode);
  if (state.keys.length) outdated.add("tree");
}

async function showAttributes() {
  const { tree: { picked }, revision } = state;
  const node = await ask("attributes", { node: picked }, revision);
  for (const row of node.rows) {
    const texts = state.typed.get(row.name);
    if (!texts) continue;
    row.result = await ask("apply", { node: picked, name: row.name, arguments: texts }, revision).catch((error) => {
      if (!(error instanceof Refused)) throw error;
      return { id: null, value: null, error: error.message, ran: false };
    });
    if (state.applied !== row.name) continue;
    state.applied = null;
    if (row.result.id !== null) watch(row.result.id);
    outdated.add("why");
  }
  drawAttributes(node, {
    ...state,
    watch(instance) {
      watch(instance);
      Object.assign(state, { focus: null, bookmark: null });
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
  const { watched, bookmark } = state;
  if (watched === null) {
    const waiting = bookmark && `Waiting for \`${bookmark.name}\`: it shows again once its ${bookmark.kind} is back. Or pick another value.`;
    fill("equation");
    fill("derivation", hint(waiting ?? "Pick a node, and then one of its values."));
    return drawDag(null);
  }
  const why = await ask("explain", { instance: watched, focus: state.focus, shown: [...state.shown] }, state.revision);
  if (state.watched !== watched) return;
  state.bookmark ??= why.bookmark;
  drawEquation(why);
  drawDag(why.dag);
  drawDerivation(why, { focus: focusStep, show: showReads });
  if (state.follows) revealFocus();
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

for (const id of ["diagnostics", "ran", "derivation"]) rove(byId(id));
byId("discard").addEventListener("click", discardOrRestore);
byId("tree").addEventListener("keydown", (event) => {
  if (!TREE_KEYS.includes(event.key) || event.altKey) return;
  event.preventDefault();
  // A key that is held must not run on after it is let go.
  if (event.repeat && state.keys.length) return;
  state.keys.push(event.key);
  update("tree");
});
NARROW.addEventListener("change", () => update("why"));

addEventListener("beforeunload", (event) => {
  // With no room for the draft, and no server that has it, the browser asks before it leaves.
  if (state.subject && !keepDraft(draft()) && outdated.has("open")) event.preventDefault();
});
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) update("status");
  else if (state.subject) keepDraft(draft());
});
setInterval(() => update("status"), POLL_MILLISECONDS);
update(...PARTS);
