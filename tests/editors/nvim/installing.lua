-- The ways to install that docs/neovim.md gives, each in a Neovim with a user's configuration.

local t = require('support')
local tests = {}

local function documented(language, part)
  for block in t.read(t.ROOT .. '/docs/neovim.md'):gmatch('```' .. language .. '\n(.-)```') do
    if block:find(part, 1, true) then
      return block
    end
  end
  error('docs/neovim.md has no block with ' .. part)
end

local function run(command, options)
  local done = vim.system(command, options):wait()
  assert(done.code == 0, done.stdout .. done.stderr)
  return done.stdout .. done.stderr
end

--- Starts Neovim on a file, and checks that it has colours and that the help opens.
local function check_installed(init)
  t.write(vim.fn.stdpath('config') .. '/init.lua', init)
  t.write('.derilex/toy.dlx', t.TOY)
  t.write('a.toy', 'let\n')
  t.write('probe.lua', [[
    local function token() return (vim.lsp.semantic_tokens.get_at_pos(0, 0, 0) or {})[1] end
    local found = vim.wait(30000, token) and token().type or 'nothing'
    pcall(vim.cmd.help, 'derilex')
    vim.fn.writefile({ found, vim.fn.expand('%:t') }, 'seen')
    vim.cmd('qall!')
  ]])
  local output = run({ vim.v.progpath, '--headless', '-n', 'a.toy', '-S', 'probe.lua' })
  assert(t.read('seen') == 'keyword\nderilex.txt\n', t.read('seen') .. output)
  return output
end

--- A repository with the plugin as it is now, committed or not.
local function make_repository(path)
  vim.fn.mkdir(path .. '/editors', 'p')
  run({ 'cp', '-R', t.PLUGIN, path .. '/editors' })
  run({ 'bash', '-ec', 'git init -q; git add .; git -c user.name=test -c user.email= commit -qm all' }, { cwd = path })
end

local function with_lazy(spec)
  return ([[
    vim.opt.runtimepath:prepend(vim.env.LAZY_NVIM)
    require('lazy').setup({ spec = { %s }, rocks = { enabled = false } })
  ]]):format(spec)
end

--- A `cargo` that takes no processor time. tests/install.sh runs the real command.
local function use_cargo(script)
  t.write('bin/cargo', '#!/bin/sh\n' .. script)
  vim.fn.setfperm('bin/cargo', 'rwx------')
  vim.env.PATH = vim.fn.getcwd() .. '/bin:' .. vim.env.PATH
end

local function cloning_spec()
  make_repository(vim.env.HOME .. '/derilex')
  return with_lazy((documented('lua', 'url ='):gsub('/path/to', vim.env.HOME)))
end

tests['as a package'] = function()
  run({ 'bash', '-ec', documented('sh', '/pack/') }, { cwd = t.ROOT })
  t.equal('', check_installed(''))
end

tests['with lazy.nvim, from a clone'] = function()
  make_repository(vim.env.HOME .. '/src/derilex')
  t.equal('', check_installed(with_lazy(documented('lua', 'dir ='))))
end

tests['with lazy.nvim, which clones it and waits for a slow build'] = function()
  use_cargo('test -d editors/nvim && echo "$@" >"$HOME/built"')
  check_installed(cloning_spec())
  t.equal('install --locked --path server\n', t.read(vim.env.HOME .. '/built'))
  -- lazy.nvim's limit for a process is cut from 120 seconds to one.
  use_cargo('sleep 2; echo slowly >"$HOME/built"')
  local limit = 'lua require("lazy.core.config").options.git.timeout = 1'
  run({ vim.v.progpath, '--headless', '-c', limit, '-c', 'Lazy! build derilex', '-c', 'qall!' })
  t.equal('slowly\n', t.read(vim.env.HOME .. '/built'))
end

tests['with lazy.nvim, which shows why a build failed'] = function()
  use_cargo('echo "linker not found" >&2; exit 1')
  t.contains(check_installed(cloning_spec()), 'cargo install failed:')
end

return tests
