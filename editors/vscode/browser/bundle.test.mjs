// Uses an extension that `ascribe bundle --vsix` has made, in VS Code. `cargo xtask vscode` runs this.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdir, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { withEditor } from "./launch.mjs";
import { eventually } from "./workbench.mjs";

const GRAMMAR = fileURLToPath(new URL("../../../fixtures/classes/classes.ag", import.meta.url));
const [ASCRIBE, CODE_SERVER, SCREENSHOTS] = ["ASCRIBE", "CODE_SERVER", "SCREENSHOTS"].map(
  (name) => process.env[name] ?? assert.fail(`${name} is not set; run \`cargo xtask vscode\``),
);

const SHAPE = "/// A *shape*.\nclass Shape { fn scale(x: Int, y: Int): Shape; }\n";
const SQUARE = "class Square : Shap {\n  override fn scale(x1: Int, y: Int): Shape = self.scale(x1, 2); // 3\n}\n";

test("a bundled language needs no settings", async (context) => {
  const above = await mkdtemp(join(tmpdir(), "ascribe-"));
  context.after(() => rm(above, { recursive: true }));
  const [folder, vsix] = [join(above, "é project"), join(above, "shapes.vsix")];
  execFileSync(ASCRIBE, ["bundle", GRAMMAR, "--vsix", "-o", vsix]);
  await mkdir(folder);
  await writeFile(join(folder, "shape.cls"), SHAPE);
  await writeFile(join(folder, "square.cls"), SQUARE);

  // Without semantic tokens, the colours are those of the derived TextMate grammar alone.
  const settings = { "editor.semanticHighlighting.enabled": false, "editor.bracketPairColorization.enabled": false };
  await withEditor({ codeServer: CODE_SERVER, vsix, folder, settings }, async (code) => {
    try {
      await code.showProblems();
      await code.open("square.cls");
      await eventually(() => code.problems(), ["square.cls 1:16 there is no class `Shap`", "square.cls 2:3 this overrides nothing"]);
      await eventually(() => coloured(code, 1), ["override", "fn", "self", "2", "// 3"]);

      await code.goTo(1, 18);
      await code.quickFix("Shape");
      await eventually(() => code.problems(), []);
      await code.goTo(1, 18);
      assert.match(await code.hover(), /class Shape\s+A \*shape\*\./);
      await code.page.keyboard.press("Escape");

      await code.goTo(2, 62);
      await code.command("Trigger Parameter Hints");
      await eventually(() => code.editor.locator(".parameter-hints-widget .parameter.active").allTextContents(), ["y: Int"]);
      await code.page.keyboard.press("Escape");

      await code.goTo(2, 17);
      await code.rename("grow");
      await eventually(() => readFile(join(folder, "shape.cls"), "utf8"), SHAPE.replace("scale", "grow"));

      await code.goTo(3, 1);
      await code.command("Toggle Line Comment");
      await eventually(async () => (await code.lines())[2], "// }");
      await eventually(async () => (await code.problems()).length, 1);
    } finally {
      await code.page.screenshot({ path: join(SCREENSHOTS, "a-bundled-language.png") });
    }
    assert.deepEqual(await code.notifications(), []);
  });
});

/**
 * The stretches of a line, counted from 0, that have another colour than its last `;`.
 * @param {import("./workbench.mjs").Workbench} code
 * @param {number} line
 */
function coloured(code, line) {
  return code.editor.locator(".view-lines > .view-line").evaluateAll((lines, line) => {
    lines.sort((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top);
    const spans = Array.from(lines[line].querySelectorAll("span > span"));
    const colour = (/** @type {Element | undefined} */ span) => span?.className.match(/mtk\d+/)?.[0];
    const plain = colour(spans.findLast((span) => span.textContent?.includes(";")));
    return spans.filter((span) => colour(span) !== plain).map((span) => (span.textContent ?? "").replaceAll("\u00a0", " "));
  }, line);
}
