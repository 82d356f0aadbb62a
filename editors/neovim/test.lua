-- Drives `ascribe lsp` with the client of Neovim 0.11 or later, from the root of the repository:
--   ASCRIBE=target/debug/ascribe nvim --clean -n -l editors/neovim/test.lua

local harness = dofile("editors/neovim/harness.lua")
local expect, open = harness.expect, harness.open

---@type Case[]
local cases = {}

---@param buffer integer
local function diagnostics(buffer)
  return function() return harness.diagnostics(buffer) end
end

---@param path string
local function lines(path)
  return function() return vim.fn.getbufline(vim.fn.bufadd(path), 1, "$") end
end

local MISSPELT = "the global `cuont` is neither standard nor assigned in this file"
local NUMBER_HINT = 'extend Expr.Number { check false else hint "n": "a number"; }'

table.insert(cases, {
  name = "an edit, a definition and a rename, with wide characters and CR LF",
  fixture = "lua",
  grammar = "lua.ag",
  files = { ["a b.lua"] = { "local count = 1\r", "print('😀', count, cuont)\r" } },
  steps = function()
    local buffer = open("a b.lua")
    expect("opened", diagnostics(buffer), { "1:21 " .. MISSPELT })

    vim.api.nvim_buf_set_text(buffer, 1, 22, 1, 24, { "ou" })
    expect("edited", diagnostics(buffer), {})

    vim.api.nvim_win_set_cursor(0, { 2, 23 })
    vim.lsp.buf.definition()
    expect("definition", function() return vim.api.nvim_win_get_cursor(0) end, { 1, 6 })

    vim.lsp.buf.rename("total")
    expect("renamed", lines("a b.lua"), { "local total = 1", "print('😀', total, total)" })
  end,
})

table.insert(cases, {
  name = "an edit to an imported buffer updates the importer",
  fixture = "calc",
  grammar = "imports.ag",
  files = {
    ["main.calc"] = { 'import "lib.calc";', "def f(x) = square(x) + y;" },
    ["lib.calc"] = { "def square(x) = x * z;" },
  },
  steps = function()
    local main = open("main.calc")
    expect("the importer", diagnostics(main), { "1:23 `y` is not defined" })
    local lib = open("lib.calc")
    expect("the imported", diagnostics(lib), { "0:20 `z` is not defined" })

    vim.api.nvim_buf_set_lines(lib, 0, -1, true, { "def square(x, z) = x * z;" })
    expect("the imported, edited", diagnostics(lib), {})
    expect("the importer, broken", diagnostics(main), {
      "1:11 `square` takes 2 arguments, not 1",
      "1:23 `y` is not defined",
    })

    vim.api.nvim_buf_set_lines(lib, 0, -1, true, { "def square(x) = x * x;" })
    expect("the importer, mended", diagnostics(main), { "1:23 `y` is not defined" })
  end,
})

table.insert(cases, {
  name = "the grammar changes on disk",
  fixture = "calc",
  grammar = "calc.ag",
  files = { ["main.calc"] = { "def f(x) = 2 * y;" } },
  steps = function()
    local main = open("main.calc")
    expect("before", diagnostics(main), { "0:15 `y` is not defined" })
    vim.fn.writefile({ NUMBER_HINT }, "grammar/calc.ag", "a")
    expect("after", diagnostics(main), { "0:11 a number", "0:15 `y` is not defined" })
  end,
})

table.insert(cases, {
  name = "the grammar is saved in the editor",
  fixture = "calc",
  grammar = "calc.ag",
  files = { ["main.calc"] = { "def f(x) = 2 * y;" } },
  steps = function()
    local main = open("main.calc")
    expect("before", diagnostics(main), { "0:15 `y` is not defined" })
    vim.api.nvim_buf_set_lines(open("grammar/calc.ag"), -1, -1, true, { NUMBER_HINT })
    vim.cmd("silent write")
    expect("after", diagnostics(main), { "0:11 a number", "0:15 `y` is not defined" })
  end,
})

table.insert(cases, {
  name = "a rename follows a closed file that has just changed on disk",
  fixture = "calc",
  grammar = "imports.ag",
  files = {
    ["main.calc"] = { 'import "lib.calc";', "def f(x) = square(y);" },
    ["lib.calc"] = { "def square(x) = x * x;" },
  },
  steps = function()
    open("lib.calc")
    -- The server pushes these without the file being open, which shows that it has read the old text.
    expect("the closed file", diagnostics(vim.fn.bufadd("main.calc")), { "1:18 `y` is not defined" })

    vim.fn.writefile({ 'import "lib.calc";', "", "def fourth(x) = square(square(x));" }, "main.calc")
    vim.api.nvim_win_set_cursor(0, { 1, 4 })
    vim.lsp.buf.rename("sq")
    expect("the open file", lines("lib.calc"), { "def sq(x) = x * x;" })
    expect("the changed file", lines("main.calc"), { 'import "lib.calc";', "", "def fourth(x) = sq(sq(x));" })
    expect("its diagnostics", diagnostics(vim.fn.bufadd("main.calc")), {})
  end,
})

table.insert(cases, {
  name = "inputs come from the settings, and follow them",
  fixture = "protobuf",
  grammar = "protobuf.ag",
  settings = { ascribe = { inputs = { include = { "api" } } } },
  files = {
    ["main.proto"] = { 'syntax = "proto3";', 'import "a.proto";', 'import "b.proto";' },
    ["api/a.proto"] = { 'syntax = "proto3";' },
    ["other/b.proto"] = { 'syntax = "proto3";' },
  },
  steps = function()
    local main = open("main.proto")
    expect("at the start", diagnostics(main), { "2:7 no include root has `b.proto`" })

    local client = vim.lsp.get_clients({ bufnr = main })[1]
    client.settings = { ascribe = { inputs = { include = { "other" } } } }
    client:notify("workspace/didChangeConfiguration", { settings = client.settings })
    expect("changed", diagnostics(main), { "1:7 no include root has `a.proto`" })
  end,
})

table.insert(cases, {
  name = "a quick fix mends a misspelt name",
  fixture = "lua",
  grammar = "lua.ag",
  files = { ["a.lua"] = { "local count = 1; print(cuont)" } },
  steps = function()
    local buffer = open("a.lua")
    expect("before", diagnostics(buffer), { "0:23 " .. MISSPELT, "0:6 the local `count` is never used" })
    vim.api.nvim_win_set_cursor(0, { 1, 25 })
    vim.lsp.buf.code_action({ apply = true, filter = function(it) return it.title:find("count") ~= nil end })
    expect("the text", lines("a.lua"), { "local count = 1; print(count)" })
    expect("after", diagnostics(buffer), {})
  end,
})

harness.run(cases)
