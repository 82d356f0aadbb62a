// @ts-check
// Takes the picture for the documentation.

import { ROOT, explore, startBrowser } from "./launch.js";

const TEXT = `-- Word counts, most frequent first.
local function count(text)
  local counts = {}
  for word in text:gmatch("%a+") do
    counts[word] = (counts[word] or 0) + 1
  end
  return counts
end

local function ranked(counts, limit)
  local words = {}
  for word in pairs(counts) do
    words[#words + 1] = word
  end
  table.sort(words, function(a, b)
    return counts[a] > counts[b]
  end)
  return words
end

print(ranked(count(io.read("a")), 10)[1])
`;

const options = { viewport: { width: 1440, height: 970 }, deviceScaleFactor: 1.5 };
const browser = await startBrowser();
const { page, select, type, click, close } = await explore(browser, "lua/lua.ag", { text: TEXT }, options);
await click("[data-name=globals] .value");
await select("ounts[b]");
await type("c");
await click(".toggle >> nth=2");
await click(".card.ran >> nth=2");
await select("return counts[a]");
await page.screenshot({ path: `${ROOT}docs/explorer.png` });
await close();
await browser.close();
