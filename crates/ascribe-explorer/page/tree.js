// @ts-check
// The rows of the tree, for the mouse and the arrow keys.

import { byId, counted, fill, flagged, make } from "./dom.js";
/** @import { LeafRow, MoreRow, NodeRow, Pick, Tree } from "./protocol.js" */

/** @typedef {(pick: Pick) => void} Picker */

/**
 * @param {Tree} tree
 * @param {Picker} pick
 */
export function drawTree(tree, pick) {
  const nodes = tree.rows.filter((row) => row.type === "node");
  const open = nodes.filter((row) => row.open).map((row) => row.id);
  /** Picks a node and leaves the rows as they are, but for its own if `flips`. */
  const go = (/** @type {number} */ node, flips = false) => {
    const flipped = open.includes(node) ? open.filter((id) => id !== node) : [...open, node];
    pick({ node, open: flips ? flipped : open });
  };
  const rows = tree.rows.map((row) => {
    const element = row.type === "node" ? nodeRow(row, row.id === tree.picked) : otherRow(row);
    element.style.setProperty("--depth", String(row.depth));
    element.role = "treeitem";
    element.ariaLevel = String(row.depth + 1);
    element.addEventListener("click", ({ target }) => {
      if (row.type === "more") pick({ node: row.id, open, firsts: [[row.id, row.first]] });
      else if (row.id !== null) go(row.id, target instanceof Element && target.matches(".twist"));
    });
    return element;
  });
  const { above } = tree;
  const up = above !== null && make("div", "row more", "↑ further up");
  if (up) up.addEventListener("click", () => pick({ node: above, open }));
  fill("tree", make("div", "rows", up, ...rows));

  const at = nodes.findIndex((row) => row.id === tree.picked);
  byId("tree").onkeydown = (event) => {
    const row = nodes[Math.max(at, 0)];
    const parent = nodes.slice(0, Math.max(at, 0)).findLast((it) => it.depth < row.depth)?.id ?? above;
    if (event.key === "ArrowDown") go((nodes[at + 1] ?? row).id);
    else if (event.key === "ArrowUp") go((nodes[at - 1] ?? row).id);
    else if (event.key === "ArrowRight") go(row.id, row.open === false);
    else if (event.key === "ArrowLeft") go(row.open ? row.id : (parent ?? row.id), row.open === true);
    else return;
    event.preventDefault();
  };
  revealPicked();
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
