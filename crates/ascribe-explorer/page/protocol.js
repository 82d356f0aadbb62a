// @ts-check
// The questions that the server answers. Offsets count UTF-16 code units.

/**
 * @typedef {[number, number]} Span
 * @typedef {{range: Span, class: string, diagnostic?: Diagnostic}} Mark
 * @typedef {{session: string, version: number}} Revision
 * @typedef {{range: Span, place: string, severity: string, code: string, message: string}} Diagnostic
 * @typedef {{node: number, name: string, kind: string, place: string, range: Span | null}} Execution
 * @typedef {{executed: number, validated: number, reparsed: number, micros: number}} Work
 * @typedef {{diagnostics: Diagnostic[], count: number, errorCount: number, failure: string | null}} Diagnostics
 * @typedef {{name: string, kind: string}} Bookmark It has more, which only the server reads.
 * @typedef {{bookmark: Bookmark, instance: number | null}} Found
 * @typedef {{version: number, work: Work, first: boolean, ran: Execution[], ranCount: number,
 *   watched: number | null, found?: Found | null}} Report
 *
 * @typedef {{type: "node", depth: number, id: number, label: string, kind: string, text: string,
 *   range: Span | null, open: boolean | null, lost: boolean, built: boolean, ran: number | null}} NodeRow
 * @typedef {{type: "leaf", depth: number, id: number | null, label: string, text: string}} LeafRow
 * @typedef {{type: "more", depth: number, id: number, first: number, text: string,
 *   side: "earlier" | "later", ends: [number, number] | null}} MoreRow
 * @typedef {{picked: number, above: number | null, rows: (NodeRow | LeafRow | MoreRow)[]}} Tree
 * @typedef {{node?: number, offset?: number, open?: number[], firsts?: [number, number][]}} Pick
 *
 * @typedef {{id: number | null, value: string | null, error: string | null, ran: boolean}} Result
 * @typedef {{name: string, role: string, type: string, parameters: string[], result: Result | null}} Attribute
 * @typedef {{kind: string, place: string, range: Span | null, rows: Attribute[]}} Attributes
 *
 * @typedef {{text: string, file: string, line: number, origin: string}} Equation
 * @typedef {Result & {node: number | null, name: string, kind: string, place: string, range: Span | null,
 *   equations: Equation[], copies: number, reads: number[], more: number}} Step
 * @typedef {{name: string, data: string, edges: number[], cut: boolean}} Vertex
 * @typedef {{steps: Step[], focus: number, type: string, value: string | null, dag: Vertex[] | null,
 *   bookmark: Bookmark}} Why
 *
 * @typedef {{
 *   status: [{}, Revision & {grammarErrors: string | null}],
 *   open: [{resume: true}, {session: string, grammar: string, path: string, text: string,
 *     original: string | null, typedAt: number, report: Report}],
 *   edit: [{range: Span, text: string, typedAt: number, watched?: number | null, bookmark?: Bookmark | null}, Report],
 *   find: [{bookmark: Bookmark, change: {range: Span, length: number}}, Found],
 *   diagnostics: [{caret: number, count: number, range?: Span}, Diagnostics],
 *   tokens: [{range: Span}, Mark[]],
 *   tree: [Pick, Tree],
 *   attributes: [{node: number}, Attributes],
 *   apply: [{node: number, name: string, arguments: string[]}, Result],
 *   explain: [{instance: number, focus: number | null, shown: [number, number][]}, Why],
 * }} Questions
 */

/** The server understood the question and has no answer. */
export class Refused extends Error {}

/** The server has another text or grammar than this page, or is another server. */
export class Stale extends Error {}

/** The server is not there. */
export class Unreachable extends Error {}

/**
 * @template {keyof Questions} Name
 * @param {Name} name
 * @param {Questions[Name][0]} question
 * @param {Revision} [revision] What the question is about.
 * @returns {Promise<Questions[Name][1]>}
 */
export async function ask(name, question, revision) {
  const body = JSON.stringify({ ...question, ...revision });
  let response, answer;
  try {
    response = await fetch(`/api/${name}`, { method: "POST", headers: { "Content-Type": "application/json" }, body });
    answer = await response.text();
  } catch {
    throw new Unreachable();
  }
  if (response.ok) return JSON.parse(answer);
  throw new (response.status === 409 ? Stale : Refused)(answer.trim());
}
