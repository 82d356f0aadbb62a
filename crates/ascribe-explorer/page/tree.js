// @ts-check
// The rows of the tree, for the mouse and the keyboard.
//
// Only a page of a node's children is listed. The row for the others names the first and the last of
// them, and picking one turns the page. See the test "the keyboard passes a page of children".

import { byId, counted, fill, flagged, make } from "./dom.js";
/** @import { LeafRow, MoreRow, NodeRow, Pick, Tree } from "./protocol.js" */

/** @typedef {(pick: Pick) => void} Picker */

/**
 * @param {Tree} tree
 * @param {Picker} pick
 */
export function drawTree(tree, pick) {
  const open = openNodes(tree);
  const rows = tree.rows.map((row) => {
    const element = row.type === "node" ? nodeRow(row, row.id === tree.picked) : otherRow(row);
    element.style.setProperty("--depth", String(row.depth));
    element.role = "treeitem";
    element.ariaLevel = String(row.depth + 1);
    element.addEventListener("click", ({ target }) => {
      if (row.type === "more") pick({ node: row.id, open, firsts: [[row.id, row.first]] });
      else if (row.id !== null) pick(picking(tree, row.id, target instanceof Element && target.matches(".twist")));
    });
    return element;
  });
  const { above } = tree;
  const up = above !== null && make("div", "row more", "↑ further up");
  if (up) up.addEventListener("click", () => pick(pickingAbove(tree)));
  fill("tree", make("div", "rows", up, ...rows));
  revealPicked();
}

/** @param {Tree} tree */
const openNodes = (tree) => tree.rows.flatMap((row) => (row.type === "node" && row.open ? [row.id] : []));

/**
 * Picks a node and leaves the rows as they are, but for its own if `flips`.
 * @param {Tree} tree
 * @param {number} node
 * @returns {Pick}
 */
function picking(tree, node, flips = false) {
  const open = openNodes(tree);
  if (!flips) return { node, open };
  return { node, open: open.includes(node) ? open.filter((id) => id !== node) : [...open, node] };
}

/**
 * Picks the node above the first row, opened.
 * @param {Tree} tree
 */
const pickingAbove = (tree) => picking(tree, tree.above ?? tree.picked, tree.above !== null);

export const TREE_KEYS = ["ArrowDown", "ArrowUp", "ArrowLeft", "ArrowRight", "Home", "End"];

/**
 * What one of the `TREE_KEYS` picks.
 * @param {Tree} tree
 * @param {string} key
 */
export function pickByKey(tree, key) {
  const { rows, picked } = tree;
  const at = rows.findIndex((it) => it.type === "node" && it.id === picked);
  const row = rows[at];
  if (row?.type !== "node") return picking(tree, picked);
  /** The nodes that can be reached among some rows. */
  const stops = (/** @type {Tree["rows"]} */ some) =>
    some.flatMap((it) => (it.type === "node" ? [it.id] : it.type === "more" ? (it.ends ?? []) : []));
  const before = rows.slice(0, at);
  const after = rows.slice(at + 1).filter((it) => it.type !== "more" || it.side === "later");
  const parent = before.findLast((it) => it.type === "node" && it.depth < row.depth)?.id;
  if (key === "ArrowDown") return picking(tree, stops(after).at(0) ?? picked);
  if (key === "ArrowUp") return at === 0 ? pickingAbove(tree) : picking(tree, stops(before).at(-1) ?? picked);
  if (key === "ArrowRight") return picking(tree, picked, row.open === false);
  if (key === "ArrowLeft" && row.open) return picking(tree, picked, true);
  if (key === "ArrowLeft") return at === 0 ? pickingAbove(tree) : picking(tree, parent ?? picked);
  return picking(tree, stops(rows).at(key === "Home" ? 0 : -1) ?? picked);
}

function revealPicked() {
  const [panel, row] = [byId("tree"), document.getElementById("picked-row")];
  if (!row) return;
  const top = row.offsetTop - panel.scrollTop;
  if (top < 0 || top > panel.clientHeight - row.offsetHeight) panel.scrollTop = row.offsetTop - panel.clientHeight / 2;
  panel.scrollLeft = (row.querySelector("b")?.offsetLeft ?? 0) + 200 - panel.clientWidth;
}

/**
 * @param {NodeRow} row
 * @param {boolean} isPicked
 */
function nodeRow(row, isPicked) {
  const badge = row.ran !== null && (row.ran > 0 || !row.open) && make("span", "badge", row.ran ? String(row.ran) : "");
  if (badge) badge.title = row.ran ? `${counted(row.ran, "instance")} ran again here` : "Instances below ran again";
  const element = make(
    "div",
    flagged({ row: true, picked: isPicked, ran: row.ran, lost: row.lost }),
    make("span", "twist"),
    row.label && make("span", "label", row.label),
    make("b", "", row.kind),
    row.lost && make("i", "tag", "lost"),
    row.built && make("i", "tag", "built"),
    badge,
    !row.open && !row.built && make("span", "excerpt", row.text),
  );
  if (row.open !== null) element.ariaExpanded = String(row.open);
  element.ariaSelected = String(isPicked);
  if (isPicked) element.id = "picked-row";
  return element;
}

/** @param {LeafRow | MoreRow} row */
function otherRow(row) {
  if (row.type === "more") return make("div", "row more", make("span", "twist"), `… ${row.text}`);
  return make("div", "row leaf", make("span", "twist"), make("span", "label", row.label), make("span", "string", row.text));
}
