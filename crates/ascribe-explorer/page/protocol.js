// @ts-check
// The questions that the server answers. Offsets count UTF-16 code units.

/**
 * @typedef {[number, number]} Span
 * @typedef {{range: Span, class: string}} Mark
 * @typedef {{range: Span, place: string, severity: string, code: string, message: string}} Diagnostic
 * @typedef {{node: number, name: string, kind: string, place: string, range: Span | null}} Execution
 * @typedef {{executed: number, validated: number, reparsed: number, micros: number}} Work
 * @typedef {{version: number, work: Work, diagnostics: Diagnostic[], diagnosticCount: number,
 *   failure: string | null, ran: Execution[], ranCount: number, watched: number | null}} Report
 *
 * @typedef {{type: "node", depth: number, id: number, label: string, kind: string, text: string,
 *   range: Span | null, open: boolean | null, lost: boolean, built: boolean, ran: number | null}} NodeRow
 * @typedef {{type: "leaf", depth: number, id: number | null, label: string, text: string}} LeafRow
 * @typedef {{type: "more", depth: number, id: number, first: number, text: string}} MoreRow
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
 * @typedef {{steps: Step[], focus: number, type: string, value: string | null, dag: Vertex[] | null}} Why
 *
 * @typedef {{
 *   open: [{}, {grammar: string, path: string, text: string, report: Report}],
 *   edit: [{range?: Span, text: string, watched: number | null}, Report],
 *   tokens: [{range: Span}, Mark[]],
 *   tree: [Pick, Tree],
 *   attributes: [{node: number}, Attributes],
 *   apply: [{node: number, name: string, arguments: string[]}, Result],
 *   explain: [{instance: number, focus: number | null, shown: [number, number][]}, Why],
 * }} Questions
 */

/** The server understood the question and has no answer. */
export class Refused extends Error {}

/** The server has another text than this page. */
export class Stale extends Error {}

/**
 * @template {keyof Questions} Name
 * @param {Name} name
 * @param {Questions[Name][0]} question
 * @param {number} [version] The version of the text that the question is about.
 * @returns {Promise<Questions[Name][1]>}
 */
export async function ask(name, question, version) {
  const response = await fetch(`/api/${name}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ ...question, version }),
  });
  if (response.ok) return response.json();
  throw new (response.status === 409 ? Stale : Refused)((await response.text()).trim());
}
