// @ts-check
// Uses the explorer in headless Chromium as a reader does.

import assert from "node:assert/strict";
import { once } from "node:events";
import { after, test } from "node:test";
import { explore, startBrowser } from "./launch.js";

const browser = await startBrowser();
after(() => browser.close());

/**
 * @param {string} name
 * @param {string} grammar
 * @param {string} text
 * @param {(explorer: Awaited<ReturnType<typeof explore>>) => Promise<void>} steps
 */
function scenario(name, grammar, text, steps) {
  test(name, async () => {
    const explorer = await explore(browser, grammar, { text });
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

scenario("a page keeps its text when another edits", "binary/binary.ag", "101", async ({ page, url, problems, select, type, texts }) => {
  await page.request.post(`${url}api/edit`, { data: { text: "0" } });
  await select("101");
  await type("1");
  assert.deepEqual(await texts("#equation .value"), ["13"]);
  assert.match(problems.splice(0).join(), /409/);
});

scenario("a stopped server is reported", "binary/binary.ag", "101", async ({ server, problems, select, type, texts }) => {
  await select("101");
  server.kill();
  await once(server, "close");
  await type("1");
  assert.match((await texts("#notice:visible")).join(), /does not answer/);
  assert.deepEqual(await texts("#paint"), ["1101"]);
  problems.length = 0;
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
  assert.ok(Math.max(...(await Promise.all(sizes))) < 30_000);
});
