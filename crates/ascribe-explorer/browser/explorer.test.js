// @ts-check
// Uses the explorer in headless Chromium as a reader does.

import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { ROOT, explore, startBrowser } from "./launch.js";

const browser = await startBrowser();
const folder = mkdtempSync(join(tmpdir(), "ascribe-explorer-"));
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * Writes a file in the tests' folder, and gives its path.
 * @param {string} name
 * @param {string} text
 */
function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/**
 * @param {string} name
 * @param {string} grammar
 * @param {string | Parameters<typeof explore>[2]} input
 * @param {(explorer: Awaited<ReturnType<typeof explore>>) => Promise<void>} steps
 */
function scenario(name, grammar, input, steps) {
  test(name, async () => {
    const explorer = await explore(browser, grammar, typeof input === "string" ? { text: input } : input);
    try {
      await steps(explorer);
      assert.deepEqual(explorer.problems, []);
    } finally {
      await explorer.close();
    }
  });
}

const CALC = "def square(x) = x * x;\ndef area(side) = square(side);\n";

scenario("the tree and the diagnostics follow the text", "calc/calc.ag", CALC, async ({ select, type, click, texts }) => {
  await select("side);", 4);
  await type("size + 1");
  assert.deepEqual(await texts(".diagnostic .message"), ["`size` is not defined"]);
  assert.equal((await texts("#paint .under")).join(""), "size");
  assert.deepEqual(await texts("#picked-row b"), ["Expr.Number"]);
  await click(".diagnostic");
  assert.deepEqual(await texts("#picked"), ["Expr.Use 2:25"]);
  await select("ze", 1);
  await type("d");
  assert.deepEqual(await texts("#diagnostics"), ["None."]);
});

scenario("a value leads to its equation and its reads", "calc/calc.ag", CALC, async ({ page, select, click, texts, settled }) => {
  await select("square(side");
  await click("[data-name=target] .value");
  assert.deepEqual(await texts("#equation pre"), ["target = lookup(name.text);"]);
  await click(".card:has-text('lookup') >> nth=1");
  assert.deepEqual(await texts("#equation pre"), ["defs.lookup(name) = defined(name);"]);
  await click(".card:has-text('defined')");
  assert.deepEqual(await texts("#equation pre"), ["defined(name) = table.first(name)?.binding;"]);
  assert.deepEqual(await texts("#picked"), ["Program 1:1"]);

  await page.getByLabel("name of defined").fill("area");
  await page.keyboard.press("Enter");
  await settled();
  assert.deepEqual(await texts("[data-name=defined] .value"), ["Binding@2:5"]);
  assert.deepEqual(await texts(".card.focus b"), ['defined("area")']);
});

scenario("the tree is walked with the keyboard", "calc/calc.ag", CALC, async ({ page, texts, settled }) => {
  await page.locator("#tree").focus();
  for (const [key, picked] of [["Down", "Def 1:1"], ["Left", "Def 1:1"], ["Down", "Def 2:1"], ["Down", "Binding 2:5"]]) {
    await page.keyboard.press(`Arrow${key}`);
    await settled();
    assert.deepEqual(await texts("#picked"), [picked]);
  }
  assert.deepEqual(await texts("#paint .chosen"), ["area"]);
});

scenario("what ran again lights up, and a DAG is drawn", "dag/shared.ag", "((a*b)+(a*2))", async ({ select, type, texts }) => {
  assert.deepEqual(await texts(".vertex.shared"), ['Var "a"']);
  await select("2", 1);
  await type("7");
  assert.deepEqual(await texts("#executed"), ["3"]);
  assert.deepEqual(await texts(".row.ran b"), ["Expr.Sum", "Expr.Product", "Expr.Constant"]);
  assert.deepEqual(await texts(".card.ran .where"), ["Expr.Sum 1:1", "Expr.Product 1:8", "Expr.Constant 1:11"]);
  assert.deepEqual(await texts(".attribute.ran .value"), ['Con("7")']);
  await select("7", 1);
  await type("b");
  assert.deepEqual(await texts(".vertex"), ["Plus", "Times", 'Var "a"', 'Var "b"']);
});

const MARKUP = `local s = "🙂</pre></textarea><img src=x><script>document.title='run'</script>"\nprint(s)\n`;

scenario("markup stays text, and wide characters whole", "lua/lua.ag", MARKUP, async ({ page, select, type, texts, settled }) => {
  await select("🙂", 2);
  await type("🙃");
  await page.reload();
  await settled();
  await select("<img");
  assert.deepEqual(await texts("#paint"), [MARKUP.replace("🙂", "🙃")]);
  assert.match((await texts("#tree")).join(), /🙃<\/pre>/);
  assert.equal(await page.locator("main img, main script").count(), 0);
});

scenario("a second page follows the first, and overwrites nothing", "binary/binary.ag", "101", async (first) => {
  const second = await first.openAnother();
  /** @type {string[]} */
  const edits = [];
  second.page.on("request", (request) => request.url().endsWith("/edit") && edits.push(request.postData() ?? ""));
  await first.select("101");
  await first.type("1");
  await second.page.setViewportSize({ width: 1200, height: 700 });
  await second.click("#tree .row");
  await second.shows("#paint", "1101");
  assert.deepEqual([edits, await second.texts("#equation .value")], [[], ["13"]]);
  await first.click("#tree .row");
  assert.notDeepEqual(await first.texts(".row.ran"), []);

  await second.select("1101");
  await second.type("1");
  await first.shows("#equation .value", "29");
  assert.deepEqual(second.problems, []);
});

scenario("a restart on a changed file shows that file", "binary/binary.ag", { file: write("a.bits", "101") }, async (it) => {
  await it.stop();
  write("a.bits", "111");
  await it.start();
  await it.shows("#paint", "111");
  assert.deepEqual(await it.texts("#equation .value"), ["7"]);
  assert.deepEqual(await it.texts("#notices > :visible"), []);
});

scenario("typed text outlives the server and the page", "binary/binary.ag", { file: write("b.bits", "101") }, async (it) => {
  await it.select("101");
  await it.stop();
  await it.type("1");
  assert.match((await it.texts("#notice:visible")).join(), /does not answer/);
  await it.start();
  await it.shows("#equation .value", "13");
  assert.deepEqual(await it.texts("#notices > :visible"), []);

  // Only the page's store has the text now.
  await it.page.goto("about:blank");
  await it.stop();
  write("b.bits", "111");
  await it.start();
  await it.page.goto(it.url);
  await it.shows("#file-notice", /changed on disk/);
  assert.deepEqual(await it.texts("#paint, #equation .value"), ["1101", "13"]);
  await it.click("#discard");
  assert.deepEqual(await it.texts("#notices > :visible, #paint, #equation .value"), ["111", "7"]);
  await it.click("#discard");
  assert.deepEqual(await it.texts("#paint"), ["1101"]);

  await it.stop();
  await it.start(write("c.bits", "10"));
  await it.shows("#paint", "10");
  assert.deepEqual(await it.texts("#equation .value"), ["2"]);
});

const BINARY = readFileSync(`${ROOT}fixtures/binary/binary.ag`, "utf8");
write("binary.ag", BINARY);

scenario("a saved grammar is loaded again", write("main.ag", 'grammar main; import "binary.ag"; start Number;'), "00", async (it) => {
  await it.select("00");
  await it.type("1");
  await it.select("100");
  await it.click("[data-name=value] .value");
  write("binary.ag", BINARY.replace("pow(2,", "pow(3,"));
  await it.shows("#equation .value", "9");
  assert.deepEqual(await it.texts("#equation .result .where"), ["Bit.One 1:1"]);

  write("binary.ag", BINARY.replace("pow(2,", "pow(base,"));
  await it.shows("#grammar-notice", /binary\.ag:\d+:\d+: error: .*`base`/);
  await it.select("00");
  await it.type("0");
  assert.deepEqual(await it.texts("#equation .value"), ["27"]);

  write("binary.ag", BINARY);
  await it.shows("#equation .value", "8");
  assert.deepEqual(await it.texts("#notices > :visible"), []);
});

const NOISY = Array.from({ length: 700 }, (_, n) => `print(unknown${n})\n`).join("");

scenario("an error is seen among 700 warnings", "lua/lua.ag", NOISY, async ({ page, select, type, click, shows, texts }) => {
  await select("unknown699");
  await page.keyboard.press("Control+End");
  await type("x = (\n");
  assert.deepEqual(await texts("#diagnostic-count"), ["701, of which 1 error"]);
  const [error, nearest] = await texts(".diagnostic");
  assert.match(error, /^error/);
  assert.match(nearest, /unknown699/);
  for (const [selector, message] of [[".under.is-error", error], [".under:text('unknown699')", nearest]]) {
    const box = await page.locator(selector).first().boundingBox();
    assert.ok(box);
    await page.mouse.move(box.x + box.width / 2, box.y + box.height / 2);
    await shows("#hover", message);
  }
  await select("unknown300");
  assert.equal(await page.locator("#hover").isVisible(), false);
  const order = await texts(".diagnostic");
  assert.match(order[0], /unknown300/);
  assert.equal(order[1], error);
  await click(".diagnostic >> nth=2");
  assert.deepEqual(await texts(".diagnostic"), order);
  await click(".rest");
  assert.equal(await page.locator(".diagnostic").count(), 200);
});

scenario("the diagnostics are one tab stop", "calc/calc.ag", "def f() = a + b + c;", async ({ page, select, settled, texts }) => {
  await select("def");
  for (const key of ["Tab", "ArrowDown"]) await page.keyboard.press(key);
  assert.deepEqual(await texts(":focus .message"), ["`b` is not defined"]);
  await page.keyboard.press("Tab");
  assert.equal(await page.locator("#diagnostics :focus").count(), 0);
  for (const key of ["Shift+Tab", "Enter"]) await page.keyboard.press(key);
  await settled();
  assert.deepEqual(await texts("#picked"), ["Expr.Use 1:15"]);
});

const MANY = Array.from({ length: 90 }, (_, n) => `def f${n}() = 1;\n`).join("");

scenario("the keyboard passes a page of children", "calc/calc.ag", MANY, async ({ page, texts, settled }) => {
  await page.locator("#tree").focus();
  /** @type {[string, number, number][]} */
  const moves = [["ArrowDown", 42, 42], ["ArrowUp", 3, 39], ["End", 1, 90]];
  for (const [key, times, line] of moves) {
    for (let time = 0; time < times; time++) await page.keyboard.press(key);
    await settled();
    assert.deepEqual(await texts("#picked"), [`Def ${line}:1`]);
  }
});

scenario("Why keeps its value while a name is retyped", "calc/calc.ag", CALC, async ({ page, select, click, type, shows, texts }) => {
  await select("side);");
  await click("[data-name=target] .value");
  await select("side);", 4);
  await page.keyboard.press("Backspace");
  await shows("#derivation", /Waiting for `target`/);
  await type("area");
  assert.deepEqual(await texts("#equation .result > *"), ["target: Binding? = Binding@2:5", "Expr.Use 2:25"]);
});

scenario("narrow windows stay on the text, and fit the graphs", "dag/shared.ag", "((a*b)+(a*2))", async ({ page, select, click, type }) => {
  for (const width of [1000, 390]) {
    await page.setViewportSize({ width, height: 700 });
    await select("a*b");
    await click("[data-name=dag] .value");
    await page.evaluate(() => scrollTo(0, 0));
    await select("a*b", 1);
    const before = await page.locator("#text").boundingBox();
    await type("(c+d");
    await select("(c+d", 4);
    await type("a");
    assert.deepEqual(await page.locator("#text").boundingBox(), before);
  }
  await click("#tree .row");
  await click("[data-name=dag] .value");
  for (const selector of ["html", "#derivation", "#dag"]) {
    const [client, whole] = await page.locator(selector).evaluate((it) => [it.clientWidth, it.scrollWidth]);
    assert.ok(client > 340 && whole <= client, `${selector} shows ${client} of ${whole} pixels`);
  }
});

write("money.proto", 'syntax = "proto3";\nmessage Money { int32 cents = 1; }\n');
const ORDER = {
  file: write("order.proto", 'syntax = "proto3";\nimport "money.proto";\nmessage Order { Money price = 1; }\n'),
  flags: ["--with", folder, "--set", `include=${JSON.stringify([folder])}`],
};

scenario("a value is explained through the workspace and other files", "protobuf/protobuf.ag", ORDER, async (it) => {
  assert.deepEqual(await it.texts("#diagnostics"), ["None."]);
  await it.select("import");
  await it.click("[data-name=imported] .value");
  await it.click(".card:has-text('file_named')");
  assert.match((await it.texts("#equation")).join(), /money\.proto.*include\.filter_map/s);
  assert.deepEqual(await it.texts("[data-name=include] .value"), [JSON.stringify([folder])]);
  await it.click("#tree .row:has-text('money.proto')");
  assert.match((await it.texts("#picked")).join(), /^File .*money\.proto:1:1$/);
  await it.click("[data-name=sources] .value");
  assert.match((await it.texts("#equation .result .where")).join(), /money\.proto:1:1$/);
});

scenario("a bad argument's message is shown whole", "protobuf/protobuf.ag", ORDER, async ({ page, problems, select, shows }) => {
  await select("Money price");
  await page.locator("#tree .row:has(b:text-is('Body'))").last().click();
  await page.getByLabel("number of field_numbered").fill("a rather long word that is no number");
  await page.keyboard.press("Enter");
  await shows(".refusal", /is no value of type Int$/);
  assert.ok(await page.locator(".refusal").evaluate((it) => it.scrollWidth <= it.clientWidth));
  assert.match(problems.splice(0).join(), /status of 400/);
});

const LONG = Array.from({ length: 1000 }, (_, n) => `local function f${n}(x)\n  local y = x * ${n}\n  return y\nend\nf${n}(1)\n`);

scenario("5,000 lines cost what is in view", "lua/lua.ag", LONG.join(""), async ({ page, select, type, texts }) => {
  await select("x * 700");
  /** @type {Promise<number>[]} */
  const sizes = [];
  page.on("response", (response) => sizes.push(response.body().then((body) => body.length)));
  page.on("request", (request) => sizes.push(Promise.resolve(request.postData()?.length ?? 0)));
  await type("z + ");
  assert.deepEqual(await texts(".diagnostic .where"), ["undefined-global 3502:13"]);
  assert.match((await texts("#paint")).join(), /z \+ x \* 700/);
  assert.ok(Number((await texts("#executed"))[0]) < 200);
  assert.ok((await page.locator("*").count()) < 2000);
  page.removeAllListeners("response");
  assert.ok(Math.max(...(await Promise.all(sizes))) < 30_000);
});
