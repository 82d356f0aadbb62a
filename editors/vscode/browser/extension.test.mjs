// Uses the packaged extension in VS Code as its README says. `cargo xtask vscode` runs this.

import assert from "node:assert/strict";
import { cp, mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { withEditor } from "./launch.mjs";
import { eventually } from "./workbench.mjs";

const FIXTURES = fileURLToPath(new URL("../../../fixtures", import.meta.url));
const VSIX = fileURLToPath(new URL("../ascribe.vsix", import.meta.url));
const [ASCRIBE, CODE_SERVER, SCREENSHOTS] = ["ASCRIBE", "CODE_SERVER", "SCREENSHOTS"].map(
  (name) => process.env[name] ?? assert.fail(`${name} is not set; run \`cargo xtask vscode\``),
);

/**
 * @typedef {object} Project
 * @property {string} fixture A folder of `fixtures/`, whose grammar files are copied to `grammar/`.
 * @property {object[]} grammars The value of `ascribe.grammars`.
 * @property {Record<string, string>} files
 */

/**
 * Runs the steps in a new folder, and keeps a screenshot of how they end.
 * @param {string} name
 * @param {Project} project
 * @param {(code: import("./workbench.mjs").Workbench, folder: string) => Promise<void>} steps
 */
function scenario(name, { fixture, grammars, files }, steps) {
  test(name, async (context) => {
    // With brackets in its name, VS Code watches all of the folder above it.
    const above = await mkdtemp(join(tmpdir(), "ascribe-"));
    const folder = join(above, "é [project]");
    context.after(() => rm(above, { recursive: true }));
    const filter = (/** @type {string} */ path) => !/\.(?!ag$)\w+$/.test(path);
    await cp(join(FIXTURES, fixture), join(folder, "grammar"), { recursive: true, filter });
    await configure(folder, grammars);
    for (const [path, text] of Object.entries(files)) await write(folder, path, text);

    await withEditor({ codeServer: CODE_SERVER, vsix: VSIX, folder }, async (code) => {
      try {
        await code.showProblems();
        await steps(code, folder);
      } finally {
        await code.page.screenshot({ path: join(SCREENSHOTS, `${name.replace(/\W+/g, "-")}.png`) });
      }
      assert.deepEqual(await code.notifications(), []);
    });
  });
}

/**
 * Replaces a file in one step, so that no watcher finds it empty.
 * @param {string} folder
 * @param {string} path
 * @param {string} text
 */
async function write(folder, path, text) {
  await mkdir(dirname(join(folder, path)), { recursive: true });
  await writeFile(join(folder, ".draft"), text);
  await rename(join(folder, ".draft"), join(folder, path));
}

/**
 * @param {string} folder
 * @param {object[]} grammars
 */
function configure(folder, grammars, program = ASCRIBE) {
  return write(folder, ".vscode/settings.json", JSON.stringify({ "ascribe.grammars": grammars, "ascribe.path": program }));
}

const CALC = {
  fixture: "calc",
  grammars: [{ grammar: "grammar/imports.ag", files: "**/*.calc" }],
  files: {
    "main.calc": 'import "lib.calc";\ndef area(side) = square(side) + y;\n',
    "lib.calc": "def square(x) = x * x;\n",
  },
};
const UNDEFINED_Y = "main.calc 2:33 `y` is not defined";

scenario("typing updates the diagnostics, and a name has a hover", CALC, async (code) => {
  await eventually(() => code.problems(), [UNDEFINED_Y]);
  await code.open("main.calc");
  await code.goTo(3, 1);
  await code.type("def y() = square(1, 2);");
  await eventually(() => code.problems(), ["main.calc 3:11 `square` takes 1 argument, not 2"]);
  await code.goTo(2, 20);
  assert.equal(await code.hover(), "def square(x)");
});

scenario("a rename edits two files", CALC, async (code, folder) => {
  await eventually(() => code.problems(), [UNDEFINED_Y]);
  await code.open("main.calc");
  await code.goTo(2, 20);
  await code.rename("sq");
  // VS Code saves the files of a rename that spans several.
  await eventually(() => readFile(join(folder, "lib.calc"), "utf8"), "def sq(x) = x * x;\n");
  await eventually(() => code.lines(), ['import "lib.calc";', "def area(side) = sq(side) + y;", ""]);
  await eventually(() => code.problems(), ["main.calc 2:29 `y` is not defined"]);
});

scenario("an edit to an imported file updates the importer", CALC, async (code) => {
  await code.open("main.calc");
  await eventually(() => code.problems(), [UNDEFINED_Y]);
  await code.command("View: Keep Editor");
  await code.open("lib.calc");
  await code.goTo(1, 13);
  await code.type(", z");
  await eventually(() => code.problems(), ["main.calc 2:18 `square` takes 2 arguments, not 1", UNDEFINED_Y]);
});

scenario("a file keeps its diagnostics when its tab is closed", CALC, async (code) => {
  await code.open("main.calc");
  await code.goTo(3, 1);
  await code.type("def g() = z;");
  await eventually(() => code.problems(), [UNDEFINED_Y, "main.calc 3:11 `z` is not defined"]);
  await code.command("View: Revert and Close Editor");
  await code.editor.waitFor({ state: "hidden" });
  await eventually(() => code.problems(), [UNDEFINED_Y]);
});

scenario(
  "a grammar file is served without any entry",
  { fixture: "calc", grammars: [], files: { "tiny.ag": 'grammar tiny;\nstart Top;\nTop -> "a";\n' } },
  async (code) => {
    await code.open("tiny.ag");
    await code.goTo(3, 11);
    await code.type(" it:Part");
    await eventually(() => code.problems(), ["tiny.ag 3:15 unknown nonterminal or token `Part`"]);
    await code.goTo(4, 1);
    await code.type('Part -> "b";');
    await eventually(() => code.problems(), []);
  },
);

scenario("a server that cannot start says why, and mended settings start it", { ...CALC, grammars: [] }, async (code, folder) => {
  /** @param {RegExp} expected */
  async function refused(expected) {
    await eventually(async () => (await code.notifications()).map((it) => (expected.test(it) ? "" : it)), [""]);
    await code.command("Notifications: Clear All Notifications");
  }
  await configure(folder, CALC.grammars, join(folder, "absent"));
  await refused(/^Ascribe \(imports\.ag\) did not start: .*ENOENT.*ascribe\.path/);
  await configure(folder, [{ files: "**/*.calc" }]);
  await refused(/^Ascribe \(ascribe\.toml\) did not start: .*GRAMMAR/);
  await configure(folder, [{ grammar: "absent.ag", files: "**/*.calc" }]);
  await refused(/^Ascribe \(absent\.ag\) did not start: .*cannot read the grammar/);
  await configure(folder, CALC.grammars);
  await eventually(() => code.problems(), [UNDEFINED_Y]);
});

const PROTOBUF = {
  "main.proto": 'syntax = "proto3";\nimport "a.proto";\nimport "b.proto";\n',
  "api/a.proto": 'syntax = "proto3";\n',
  "other/b.proto": 'syntax = "proto3";\n',
};
const MISSING_A = "main.proto 2:8 no include root has `a.proto`";
const MISSING_B = "main.proto 3:8 no include root has `b.proto`";

/** @param {string} root */
function including(root) {
  return [{ grammar: "grammar/protobuf.ag", files: "**/*.proto", inputs: { include: [root] } }];
}

scenario(
  "an entry sets inputs, and they follow the settings",
  { fixture: "protobuf", grammars: including("api"), files: PROTOBUF },
  async (code, folder) => {
    await code.open("main.proto");
    await eventually(() => code.problems(), [MISSING_B]);
    await configure(folder, including("other"));
    await eventually(() => code.problems(), [MISSING_A]);
  },
);

/** @param {string} root */
function projectFile(root) {
  return `grammar = "grammar/protobuf.ag"\n\n[inputs]\ninclude = ["${root}"]\n`;
}

scenario(
  "an entry without a grammar follows the project file",
  { fixture: "protobuf", grammars: [{ files: "**/*.proto" }], files: { ...PROTOBUF, "ascribe.toml": projectFile("api") } },
  async (code, folder) => {
    await code.open("main.proto");
    await eventually(() => code.problems(), [MISSING_B]);
    await write(folder, "ascribe.toml", projectFile("other"));
    await eventually(() => code.problems(), [MISSING_A]);
  },
);

scenario(
  "a quick fix mends a misspelt name",
  {
    fixture: "lua",
    grammars: [{ grammar: "grammar/lua.ag", files: "**/*.lua" }],
    files: { "a.lua": "local count = 1; print(cuont)" },
  },
  async (code) => {
    await code.open("a.lua");
    await code.goTo(1, 26);
    await code.quickFix("count");
    // The type is an inlay hint.
    await eventually(() => code.lines(), ["local count: number = 1; print(count)"]);
    await eventually(() => code.problems(), []);
  },
);
