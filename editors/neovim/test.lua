-- Drives `ascribe lsp` with Neovim's own client, from the root of the repository:
--   ASCRIBE=target/debug/ascribe nvim --headless --clean -n -c 'luafile editors/neovim/test.lua'

local PATIENCE = 60000

---@param what string
---@param read fun(): any
---@param expected any
local function expect(what, read, expected)
  local held = vim.wait(PATIENCE, function() return vim.deep_equal(read(), expected) end, 10)
  assert(held, ("%s: expected %s, found %s"):format(what, vim.inspect(expected), vim.inspect(read())))
  io.stdout:write("ok: ", what, "\n")
end

---@return string[]
local function diagnostics()
  return vim.tbl_map(function(it) return ("%d:%d %s"):format(it.lnum, it.col, it.message) end, vim.diagnostic.get(0))
end

---@return string[]
local function lines()
  return vim.api.nvim_buf_get_lines(0, 0, -1, true)
end

local function run()
  local folder = vim.fn.tempname() .. " é"
  vim.fn.mkdir(folder)
  local file, grammar = folder .. "/a b.lua", folder .. "/strict.ag"
  vim.fn.writefile(vim.fn.readfile("fixtures/lua/lua.ag"), grammar)
  vim.fn.writefile({ "local count = 1\r", "print('😀', count, cuont)\r" }, file)
  vim.cmd("edit " .. vim.fn.fnameescape(file))

  local status
  local client = vim.lsp.start_client({
    name = "ascribe",
    cmd = { vim.fn.fnamemodify(assert(vim.env.ASCRIBE, "set ASCRIBE to the program"), ":p"), "lsp", grammar },
    root_dir = folder,
    on_exit = function(code) status = code end,
  })
  vim.lsp.buf_attach_client(0, client)
  expect("open", diagnostics, { "1:21 the global `cuont` is neither standard nor assigned in this file" })

  vim.api.nvim_buf_set_text(0, 1, 22, 1, 24, { "ou" })
  expect("edit", diagnostics, {})

  vim.api.nvim_win_set_cursor(0, { 2, 23 })
  vim.lsp.buf.definition()
  expect("definition", function() return vim.api.nvim_win_get_cursor(0) end, { 1, 6 })

  vim.lsp.buf.rename("total")
  expect("rename", lines, { "local total = 1", "print('😀', total, total)" })

  local document = vim.api.nvim_get_current_buf()
  vim.cmd("hide edit " .. vim.fn.fnameescape(grammar))
  vim.lsp.buf_attach_client(0, client)
  vim.api.nvim_buf_set_lines(0, -1, -1, true, { 'extend Expr.Number { check false else hint "n": "a number"; }' })
  vim.cmd("silent write")
  vim.cmd("hide buffer " .. document)
  expect("saved grammar", diagnostics, { "0:14 a number" })

  vim.lsp.stop_client(client)
  expect("exit status", function() return status end, 0)
  vim.fn.delete(folder, "rf")
end

local passed, problem = pcall(run)
if not passed then
  io.stderr:write(tostring(problem), "\n")
end
vim.cmd(passed and "qall!" or "cquit")
