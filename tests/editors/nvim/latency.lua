-- Prints the table in docs/neovim.md: the time from a key to its colour, and Neovim's memory.
-- Usage: DERILEX=PATH nvim --clean --headless -l tests/editors/nvim/latency.lua [KILOBYTES [plain]]
-- With `plain`, Neovim's LSP client does all the work, whatever the size.

local here = vim.fs.abspath(arg[0])
package.path = vim.fs.dirname(here) .. '/?.lua;' .. package.path
local t = require('support')

local KEYS = 21
local LINE = 'say(name, 1024, "some text") { let a } # and a comment\n'

--- Each key turns a word in the middle of the file from a keyword into a variable, or back.
local function measure(kilobytes, is_plain)
  local project = vim.fn.tempname()
  t.write(project .. '/.derilex/toy.dlx', t.TOY .. 'punctuation = /[(){},]/\n')
  vim.fn.chdir(project)
  vim.o.swapfile, vim.o.lines, vim.o.columns = false, 50, 120
  vim.opt.runtimepath:prepend(t.PLUGIN)
  vim.lsp.config('derilex', { cmd = { vim.env.DERILEX, 'lsp' } })
  if is_plain then
    local document = require('derilex.document')
    document.OWN_PAINT_BYTES, document.OWN_SYNC_BYTES = math.huge, math.huge
  end
  require('derilex').setup()
  local lines, file = math.ceil(kilobytes * 1000 / #LINE), assert(io.open('a.toy', 'wb'))
  for _ = 1, lines do
    file:write(LINE)
  end
  file:close()
  vim.cmd('silent edit a.toy')
  local row = math.ceil(lines / 2)
  t.keys(row .. 'Gfl')

  local function wait_for(token)
    assert(vim.wait(120000, function()
      return t.painted(row):find(token, 1, true) ~= nil
    end, 1))
  end
  wait_for('keyword:let')
  local times = {}
  for index = 1, KEYS do
    vim.wait(400)
    local key, token = unpack(index % 2 == 1 and { 'rx', 'variable:xet' } or { 'rl', 'keyword:let' })
    local pressed = vim.uv.hrtime()
    t.keys(key)
    vim.api.nvim_exec_autocmds('TextChanged', { buffer = 0 })
    wait_for(token)
    times[index] = (vim.uv.hrtime() - pressed) / 1e6
  end
  table.sort(times)
  return ('%.0f ms | %.0f MB'):format(times[(KEYS + 1) / 2], vim.uv.getrusage().maxrss / 1024)
end

if arg[1] then
  return io.write(measure(tonumber(arg[1]), arg[2] == 'plain'))
end

local function in_new_process(...)
  local done = vim.system({ vim.v.progpath, '--clean', '--headless', '-l', here, ... }):wait()
  assert(done.code == 0, done.stderr)
  return done.stdout
end

io.write("| File | Key to colour | Neovim's memory | With Neovim's client alone | Its memory |\n")
io.write('| ---: | ---: | ---: | ---: | ---: |\n')
for _, kilobytes in ipairs({ '2', '8', '100', '500', '5000', '50000' }) do
  local plain = tonumber(kilobytes) <= 500 and in_new_process(kilobytes, 'plain') or ' | '
  io.write(('| %s KB | %s | %s |\n'):format(kilobytes, in_new_process(kilobytes), plain))
end
