-- Runs a case in a folder of its own, with `ascribe lsp` set up as docs/editors.md says.

local PATIENCE = 60000
local PROGRAM = vim.fn.fnamemodify(assert(vim.env.ASCRIBE, "set ASCRIBE to the program"), ":p")

local harness = {}

---@class Case
---@field name string
---@field fixture string A folder of `fixtures/`, which is copied to `grammar/`. Its name is the file type.
---@field grammar string The served file of that folder.
---@field files table<string, string[]>
---@field settings? table
---@field steps fun()

--- Waits until `read` gives what is expected.
---@param what string
---@param read fun(): any
---@param expected any
function harness.expect(what, read, expected)
  if not vim.wait(PATIENCE, function() return vim.deep_equal(read(), expected) end, 10) then
    error(("%s: expected %s, found %s"):format(what, vim.inspect(expected), vim.inspect(read())), 2)
  end
end

--- A buffer's diagnostics in order, each as `line:column message`.
---@param buffer integer
---@return string[]
function harness.diagnostics(buffer)
  local shown = {}
  for _, it in ipairs(vim.diagnostic.get(buffer)) do
    table.insert(shown, ("%d:%d %s"):format(it.lnum, it.col, it.message))
  end
  table.sort(shown)
  return shown
end

--- Edits a file, and waits until the server has it.
---@param path string
---@return integer buffer
function harness.open(path)
  vim.cmd("silent edit " .. vim.fn.fnameescape(path))
  harness.expect("clients of " .. path, function() return #vim.lsp.get_clients({ bufnr = 0 }) end, 1)
  return vim.api.nvim_get_current_buf()
end

---@param case Case
---@return string folder
local function make_folder(case)
  local folder = vim.fn.tempname() .. " é"
  local function write(path, lines)
    vim.fn.mkdir(vim.fs.dirname(folder .. "/" .. path), "p")
    vim.fn.writefile(lines, folder .. "/" .. path)
  end
  local fixture = "fixtures/" .. case.fixture
  for path in vim.fs.dir(fixture, { depth = math.huge }) do
    if vim.endswith(path, ".ag") then
      write("grammar/" .. path, vim.fn.readfile(fixture .. "/" .. path))
    end
  end
  for path, lines in pairs(case.files) do
    write(path, lines)
  end
  return folder
end

--- Neovim keeps pushed and pulled diagnostics apart, so a server that gives both has each shown twice.
---@param group integer
---@return string[] repeated It fills as the case runs.
local function watch_for_repeats(group)
  local repeated = {}
  vim.api.nvim_create_autocmd("DiagnosticChanged", {
    group = group,
    callback = function(event)
      local shown = harness.diagnostics(event.buf)
      for index = 2, #shown do
        if shown[index] == shown[index - 1] then
          table.insert(repeated, shown[index])
        end
      end
    end,
  })
  return repeated
end

--- Besides its steps, a case must never show a diagnostic twice, and its one server must exit with 0.
---@param case Case
---@return string? problem
local function run_case(case)
  local folder = make_folder(case)
  local home = vim.fn.chdir(folder)
  local group = vim.api.nvim_create_augroup("case", { clear = true })
  local statuses = {}
  vim.api.nvim_create_autocmd("FileType", {
    group = group,
    pattern = { case.fixture, "ascribe" },
    callback = function()
      vim.lsp.start({
        name = "ascribe-" .. case.fixture,
        cmd = { PROGRAM, "lsp", folder .. "/grammar/" .. case.grammar },
        root_dir = vim.fn.getcwd(),
        settings = case.settings,
        on_exit = function(status) table.insert(statuses, status) end,
      })
    end,
  })
  local repeated = watch_for_repeats(group)

  local _, of_steps = pcall(case.steps)
  local _, of_end = pcall(function()
    for _, client in ipairs(vim.lsp.get_clients()) do
      client:stop()
    end
    harness.expect("exit statuses", function() return statuses end, { 0 })
    assert(#repeated == 0, "shown twice: " .. vim.inspect(repeated))
  end)
  vim.cmd("silent %bwipeout!")
  vim.fn.chdir(home)
  return of_steps or of_end
end

--- Runs all cases, and quits with the status 1 if any fails.
---@param cases Case[]
function harness.run(cases)
  vim.filetype.add({ extension = { calc = "calc", proto = "protobuf", ag = "ascribe" } })
  local failures = 0
  for _, case in ipairs(cases) do
    local problem = run_case(case)
    if problem then
      failures = failures + 1
      io.stdout:write("FAILED: ", case.name, "\n  ", problem, "\n")
    else
      io.stdout:write("ok: ", case.name, "\n")
    end
  end
  io.stdout:write(("Neovim %s: %d of %d cases fail\n"):format(vim.version(), failures, #cases))
  vim.cmd(failures == 0 and "qall!" or "cquit")
end

return harness
