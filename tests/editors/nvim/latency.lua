-- Prints the median time from a key to its colour being drawn, with Neovim's own wait and with the
-- plugin's. Run by scripts/measure-editors.

package.path = vim.fs.dirname(vim.fs.abspath(arg[0])) .. '/?.lua;' .. package.path
local t = require('support')

local KEYS = 21
local LINE = 'let name 1024 "some text" # and a comment\n'

local project = vim.fn.tempname()
t.write(project .. '/.derilex/toy.dlx', t.TOY)
vim.fn.chdir(project)
vim.o.swapfile = false
vim.opt.runtimepath:prepend(t.PLUGIN)
vim.lsp.config('derilex', { cmd = { vim.env.DERILEX, 'lsp' } })
require('derilex').setup()

--- Each key turns the first word from a keyword into a variable, or back.
local function median_ms(file, kilobytes)
  t.open(file, LINE:rep(math.ceil(kilobytes * 1000 / #LINE)))
  t.expect(true, function()
    return t.painted(1) ~= ''
  end)
  local times = {}
  for index = 1, KEYS do
    vim.wait(400)
    local key, token_type = unpack(index % 2 == 1 and { 'rx', 'variable' } or { 'rl', 'keyword' })
    local pressed = vim.uv.hrtime()
    vim.api.nvim_create_autocmd('LspTokenUpdate', {
      callback = function(event)
        local token = event.data.token
        if token.line == 0 and token.start_col == 0 and token.type == token_type then
          times[index] = (vim.uv.hrtime() - pressed) / 1e6
          return true
        end
      end,
    })
    t.keys(key)
    t.expect(index, function()
      return #times
    end)
  end
  vim.cmd('bwipeout!')
  table.sort(times)
  return times[(KEYS + 1) / 2]
end

local quirks = require('derilex.quirks')
local hurry_tokens = quirks.hurry_tokens
for _, kilobytes in ipairs({ 2, 100, 1000 }) do
  quirks.hurry_tokens = function() end
  local before = median_ms(kilobytes .. '-before.toy', kilobytes)
  quirks.hurry_tokens = hurry_tokens
  local after = median_ms(kilobytes .. '-after.toy', kilobytes)
  io.write(('| Neovim | %d KB | %.0f ms | %.0f ms |\n'):format(kilobytes, before, after))
end
