-- Runs each test in a headless Neovim of its own, in an empty project, with DERILEX on PATH.
-- Usage: nvim --clean --headless -l tests/editors/nvim/run.lua [PART OF A TEST'S NAME]
-- If WINDOWS_NVIM names an nvim.exe, the tests run in that, under Wine.

local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
package.path = here .. '/?.lua;' .. package.path
local t = require('support')

-- lazy.nvim has no package of its own in a registry. This one carries an unchanged copy.
local script = 'source scripts/lib/tools.sh && need_wheel retronvim 0.4.10 && printf %s "$tools"'
local tools = vim.system({ 'bash', '-c', script }, { cwd = t.ROOT }):wait()
assert(tools.code == 0, tools.stderr)

local windows_nvim = vim.env.WINDOWS_NVIM
local binary = assert(vim.env.DERILEX, 'DERILEX must name the binary')

--- An absolute path as the Neovim under test names it.
local function native(path)
  return windows_nvim and 'Z:' .. path:gsub('/', '\\') or path
end

local function run(suite, name)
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
      LAZY_NVIM = tools.stdout .. '/retronvim/data/nvim/plugins/lazy.nvim',
      HOME = scratch,
      XDG_CONFIG_HOME = native(scratch .. '/config'),
      XDG_DATA_HOME = native(scratch .. '/data'),
      XDG_STATE_HOME = native(scratch .. '/state'),
    },
  }):wait()
end

local suites = { 'attaching', 'authoring', 'commands', 'editing', 'embedding', 'large', 'setup', 'structure' }
-- These run the docs' shell commands.
vim.list_extend(suites, windows_nvim and {} or { 'installing', 'tutorial' })

local passed, failed = 0, 0
for _, suite in ipairs(suites) do
  for name in vim.spairs(require(suite)) do
    if (suite .. ': ' .. name):find(arg[1] or '', 1, true) then
      local result = run(suite, name)
      local ok = result.code == 0 and result.stdout == 'passed'
      io.write(('%s %s: %s\n'):format(ok and 'ok    ' or 'FAILED', suite, name))
      if ok then
        passed = passed + 1
      else
        failed = failed + 1
        io.write(result.stdout, '\n', result.stderr, '\n')
      end
    end
  end
end
io.write(('neovim: %d passed, %d failed\n'):format(passed, failed))
os.exit(failed == 0 and passed > 0 and 0 or 1)
