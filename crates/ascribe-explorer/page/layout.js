// @ts-check
// Lays a directed graph out in layers.

/**
 * Gives each vertex a layer, so that every edge that closes no cycle leads to a later one, and a slot
 * across the layers. No two vertices have both in common.
 * @param {number[][]} edges The targets of each vertex. All can be reached from vertex 0.
 * @param {boolean} isCentred Whether a vertex stands amid those it leads to, or level with the first.
 */
export function layOut(edges, isCentred) {
  const slots = edges.map(() => -1);
  const layers = edges.map(() => 0);
  const seen = new Set([0]);
  /** @type {number[]} */
  const finished = [];
  let free = 0;
  /** @param {number} vertex */
  const visit = (vertex) => {
    const below = [];
    for (const target of edges[vertex]) {
      if (seen.has(target)) continue;
      seen.add(target);
      visit(target);
      below.push(slots[target]);
    }
    const last = below[isCentred ? below.length - 1 : 0];
    slots[vertex] = below.length ? (below[0] + last) / 2 : free++;
    finished.push(vertex);
  };
  visit(0);
  const done = new Set();
  for (const vertex of finished.reverse()) {
    done.add(vertex);
    for (const target of edges[vertex].filter((it) => !done.has(it))) {
      layers[target] = Math.max(layers[target], layers[vertex] + 1);
    }
  }
  return { slots, layers, slotCount: free, layerCount: Math.max(...layers) + 1 };
}
