-- Runs each test in a headless Neovim of its own, in an empty project, with DERILEX on PATH.
-- Usage: nvim --clean --headless -l tests/editors/nvim/run.lua [PART OF A TEST'S NAME]
-- `scripts/test nvim` runs it in each Neovim, and sets DERILEX, DERILEX_LARGE_JSON and LAZY_NVIM.
-- If WINDOWS_NVIM names an nvim.exe, the tests run in that, under Wine.

local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
package.path = here .. '/?.lua;' .. package.path
local t = require('support')

local windows_nvim = vim.env.WINDOWS_NVIM
local binary = assert(vim.env.DERILEX, 'DERILEX must name the binary')

--- An absolute path as the Neovim under test names it.
local function native(path)
  return windows_nvim and 'Z:' .. path:gsub('/', '\\') or path
end

local function start(suite, name, on_exit)
  local scratch = vim.fn.tempname()
  local project = scratch .. '/a projéct'
  vim.fn.mkdir(project, 'p')
  local setup = ('lua vim.opt.runtimepath:prepend(%q)'):format(native(t.PLUGIN))
  local main = ('lua package.path = %q; require("support").main(%q, %q)'):format(native(here .. '/?.lua'), suite, name)
  local program = windows_nvim and { 'wine', windows_nvim } or { vim.v.progpath }
  return vim.system(vim.list_extend(program, { '--clean', '--headless', '-n', '--cmd', setup, '-c', main }), {
    cwd = project,
    timeout = 180000,
    env = {
      DERILEX = native(binary),
      DERILEX_LARGE_JSON = vim.env.DERILEX_LARGE_JSON and native(vim.env.DERILEX_LARGE_JSON),
      PATH = vim.fs.dirname(binary) .. ':' .. vim.env.PATH,
      WINEPATH = native(vim.fs.dirname(binary)),
      HOME = scratch,
      XDG_CONFIG_HOME = native(scratch .. '/config'),
      XDG_DATA_HOME = native(scratch .. '/data'),
      XDG_STATE_HOME = native(scratch .. '/state'),
    },
  }, on_exit)
end

local suites = {
  'attaching', 'authoring', 'commands', 'comments', 'editing', 'embedding', 'filetypes', 'folds', 'large', 'setup',
  'structure',
}
-- These run the docs' shell commands.
vim.list_extend(suites, windows_nvim and {} or { 'installing', 'tutorial' })

-- The tests spend much of their time waiting. Under Wine they share one Windows profile.
local at_once = windows_nvim and 1 or math.min(2 * vim.uv.available_parallelism(), 8)
local passed, failed, running = 0, 0, 0

local function wait_until_running(count)
  -- Each test has a time limit of its own.
  vim.wait(2 ^ 31 - 1, function()
    return running <= count
  end, 10)
end

for _, suite in ipairs(suites) do
  for name in vim.spairs(require(suite)) do
    if (suite .. ': ' .. name):find(arg[1] or '', 1, true) then
      wait_until_running(at_once - 1)
      running = running + 1
      start(suite, name, function(result)
        local ok = result.code == 0 and result.stdout == 'passed'
        io.write(('%s %s: %s\n'):format(ok and 'ok    ' or 'FAILED', suite, name))
        if ok then
          passed = passed + 1
        else
          failed = failed + 1
          io.write(result.stdout, '\n', result.stderr, '\n')
        end
        running = running - 1
      end)
    end
  end
end
wait_until_running(0)
local where = windows_nvim and 'Neovim for Windows' or ('Neovim %d.%d'):format(vim.version().major, vim.version().minor)
io.write(('%s: %d passed, %d failed\n'):format(where, passed, failed))
os.exit(failed == 0 and passed > 0 and 0 or 1)
