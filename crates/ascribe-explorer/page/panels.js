// @ts-check
// The lists: the counts of work, what ran again, attributes and equations.

import { button, counted, fill, flagged, hint, make } from "./dom.js";
/** @import { Attribute, Attributes, Report, Result, Why } from "./protocol.js" */

/** How many instances that ran are listed. */
const LISTED = 100;

/**
 * @param {Report} report
 * @param {(node: number) => void} pick
 */
export function drawReport(report, pick) {
  const isFirst = report.first;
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

  fill("ran-count", !isFirst && counted(report.ranCount, "attribute instance"));
  const ran = report.ran.slice(0, LISTED).map((it) =>
    button("chip", () => pick(it.node), make("b", "", it.name), make("span", "where", ` ${it.kind} ${it.place}`)),
  );
  const why = isFirst ? "Edit the text: the instances that run again light up." : "Neither the diagnostics nor the picked value needed any.";
  const rest = report.ranCount > LISTED && hint(`and ${(report.ranCount - LISTED).toLocaleString("en")} more`);
  fill("ran", ...ran, rest, !ran.length && hint(why));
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
    // Arguments that give no instance are refused, with a message that is too long for the value's column.
    const refusal = result?.id === null && result.error;
    const line = make(
      "div",
      flagged({ attribute: true, ran: result?.ran, picked: isWatched }),
      make("span", `role ${row.role}`, row.role),
      name,
      result && !refusal ? resultButton(row.name, result, context) : make("span", "where", "needs arguments"),
      Object.assign(make("span", "type", row.type), { title: row.type }),
      refusal && Object.assign(make("span", "refusal", refusal), { role: "alert" }),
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
  return make("span", "arguments", "(", ...inputs.flatMap((input, index) => (index ? [", ", input] : [input])), ")");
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
