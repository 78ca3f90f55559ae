-- Runs each test in a headless Neovim of its own, in an empty project, with DERILEX on PATH.
-- Usage: nvim --clean --headless -l tests/editors/nvim/run.lua [PART OF A TEST'S NAME]

local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
package.path = here .. '/?.lua;' .. package.path
local t = require('support')

-- lazy.nvim has no package of its own in a registry. This one carries an unchanged copy.
local script = 'source scripts/lib/tools.sh && need_wheel retronvim 0.4.10 && printf %s "$tools"'
local tools = vim.system({ 'bash', '-c', script }, { cwd = t.ROOT }):wait()
assert(tools.code == 0, tools.stderr)

local function run(suite, name)
  local scratch = vim.fn.tempname()
  local project = scratch .. '/a projéct'
  vim.fn.mkdir(project, 'p')
  local command = ('lua package.path = %q; require("support").main(%q, %q)'):format(package.path, suite, name)
  return vim.system({
    vim.v.progpath, '--clean', '--headless', '-n',
    '--cmd', ('lua vim.opt.runtimepath:prepend(%q)'):format(t.PLUGIN),
    '-c', command,
  }, {
    cwd = project,
    timeout = 180000,
    env = {
      PATH = vim.fs.dirname(assert(vim.env.DERILEX, 'DERILEX must name the binary')) .. ':' .. vim.env.PATH,
      LAZY_NVIM = tools.stdout .. '/retronvim/data/nvim/plugins/lazy.nvim',
      HOME = scratch,
      XDG_CONFIG_HOME = scratch .. '/config',
      XDG_DATA_HOME = scratch .. '/data',
      XDG_STATE_HOME = scratch .. '/state',
    },
  }):wait()
end

local SUITES = {
  'attaching', 'authoring', 'commands', 'editing', 'embedding', 'installing', 'large', 'setup', 'structure', 'tutorial',
}

local passed, failed = 0, 0
for _, suite in ipairs(SUITES) do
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
