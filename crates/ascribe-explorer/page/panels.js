// @ts-check
// The lists: the counts of work, diagnostics, what ran again, attributes and equations.

import { button, counted, fill, flagged, make } from "./dom.js";
/** @import { Attribute, Attributes, Report, Result, Span, Why } from "./protocol.js" */

/** @param {string} text */
export const hint = (text) => make("p", "hint", text);

/** How many rows a list has at most. */
const LISTED = 100;

/**
 * @param {Report} report
 * @param {boolean} isFirst Whether this page has made no edit yet.
 * @param {{visit: (range: Span) => void, pick: (node: number) => void}} on
 */
export function drawReport(report, isFirst, on) {
  const { executed, validated, reparsed, micros } = report.work;
  const figure = (/** @type {string} */ id, /** @type {number} */ number, /** @type {string} */ unit) => {
    const digits = make("b", "", number.toLocaleString("en", { maximumFractionDigits: 2 }));
    digits.id = id;
    return make("span", "figure", digits, ` ${unit}`);
  };
  fill(
    "work",
    make("span", "when", isFirst ? "First run" : "Last edit"),
    figure("executed", executed, executed === 1 ? "query ran" : "queries ran"),
    figure("validated", validated, "validated"),
    figure("reparsed", reparsed, reparsed === 1 ? "byte lexed" : "bytes lexed"),
    figure("time", micros / 1000, "ms"),
  );
  const rest = (/** @type {number} */ count) => count > LISTED && hint(`and ${(count - LISTED).toLocaleString("en")} more`);

  fill("diagnostic-count", report.diagnosticCount > 0 && report.diagnosticCount.toLocaleString("en"));
  const diagnostics = report.diagnostics.slice(0, LISTED).map((it) =>
    button(
      "diagnostic",
      () => on.visit(it.range),
      make("span", `severity is-${it.severity}`, it.severity),
      make("span", "message", it.message),
      make("span", "where", `${it.code} ${it.place}`),
    ),
  );
  fill("diagnostics", ...diagnostics, rest(report.diagnosticCount), !diagnostics.length && hint(report.failure ?? "None."));

  fill("ran-count", !isFirst && counted(report.ranCount, "attribute instance"));
  const ran = report.ran.slice(0, LISTED).map((it) =>
    button("chip", () => on.pick(it.node), make("b", "", it.name), make("span", "where", ` ${it.kind} ${it.place}`)),
  );
  const why = isFirst ? "Edit the text: the instances that run again light up." : "Neither the diagnostics nor the picked value needed any.";
  fill("ran", ...ran, rest(report.ranCount), !ran.length && hint(why));
}

/**
 * @typedef {{
 *   watched: number | null,
 *   typed: Map<string, string[]>,
 *   watch: (instance: number) => void,
 *   apply: (name: string, texts: string[]) => void,
 * }} AttributeContext
 */

/**
 * @param {Attributes} node
 * @param {AttributeContext} context
 */
export function drawAttributes({ kind, place, rows }, context) {
  fill("picked", make("b", "", kind), ` ${place}`);
  const lines = rows.map((row) => {
    const { result } = row;
    const name = make("span", "name", make("b", "", row.name), row.parameters.length > 0 && argumentForm(row, context));
    const isWatched = result?.id != null && result.id === context.watched;
    const line = make(
      "div",
      flagged({ attribute: true, ran: result?.ran, picked: isWatched }),
      make("span", `role ${row.role}`, row.role),
      name,
      result ? resultButton(row.name, result, context) : make("span", "where", "needs arguments"),
      make("span", "type", row.type),
    );
    line.dataset.name = row.name;
    return line;
  });
  fill("attributes", ...lines, !lines.length && hint("This node has no attributes."));
}

/**
 * @param {string} name
 * @param {Result} result
 * @param {AttributeContext} context
 */
function resultButton(name, { id, value, error }, context) {
  const element = button(flagged({ value: true, failed: error }), () => id !== null && context.watch(id), value ?? error);
  element.title = value ?? error ?? "";
  element.dataset.key = `value ${name}`;
  return element;
}

/**
 * @param {Attribute} row
 * @param {AttributeContext} context
 */
function argumentForm({ name, parameters }, context) {
  const inputs = parameters.map((parameter, index) => {
    const input = make("input", "");
    Object.assign(input, { placeholder: parameter, spellcheck: false, value: context.typed.get(name)?.[index] ?? "" });
    input.ariaLabel = `${parameter} of ${name}`;
    input.dataset.key = `argument ${name} ${index}`;
    input.addEventListener("keydown", ({ key }) => key === "Enter" && context.apply(name, inputs.map((it) => it.value)));
    return input;
  });
  return make("span", "", "(", ...inputs.flatMap((input, index) => (index ? [", ", input] : [input])), ")");
}

/** @param {Why} why */
export function drawEquation({ steps, focus, type, value }) {
  const step = steps[focus];
  const equations = step.equations.map(({ text, file, line, origin }) => {
    const copies = step.copies ? `, and ${step.copies} more on the dashed edge` : "";
    const source = make("span", "where", `${file.split(/[\\/]/).at(-1)}:${line}`);
    source.title = file;
    return make("div", "rule", make("pre", "", text), origin !== "written" && make("i", "tag", origin + copies), source);
  });
  const result = make("span", flagged({ value: true, failed: step.error }), value ?? step.error);
  fill(
    "equation",
    make(
      "div",
      "result",
      make("span", "claim", make("b", "", step.name), make("span", "type", `: ${type}`), step.error ? " has no value: " : " = ", result),
      make("span", "where", `${step.kind} ${step.place}`),
    ),
    ...equations,
  );
}
