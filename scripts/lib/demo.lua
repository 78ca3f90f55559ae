-- Sets the scene for scripts/demo. Without a screen, prints the sample's tokens and diagnostics.

vim.cmd('wincmd l')
local buf = vim.api.nvim_get_current_buf()

if #vim.api.nvim_list_uis() > 0 then
  vim.diagnostic.config({ virtual_lines = true })
  vim.cmd('windo set number nowrap signcolumn=no expandtab shiftwidth=2')
  vim.o.showtabline = 2
  vim.o.tabline = ' Type in either window. ":Derilex why" explains the token under the cursor. ":qa!" quits.'
  return
end

local function received()
  return #(vim.lsp.semantic_tokens.get_at_pos(buf, 0, 0) or {}) > 0 and #vim.diagnostic.get(buf) > 0
end

if not vim.wait(30000, received) then
  io.stderr:write('Neovim received no tokens and diagnostics from derilex\n')
  vim.cmd.cquit()
end

local function say(line)
  io.stdout:write(line, '\n')
end

say('Tokens that Neovim received for ' .. vim.fn.expand('%') .. ':')
for row, line in ipairs(vim.api.nvim_buf_get_lines(buf, 0, -1, true)) do
  for column = 0, #line - 1 do
    local token = vim.lsp.semantic_tokens.get_at_pos(buf, row - 1, column)[1]
    if token and token.start_col == column then
      local place = ('%d:%d'):format(row, column + 1)
      say(('  %-6s %-12s %s'):format(place, token.type, line:sub(column + 1, token.end_col)))
    end
  end
end
say('Diagnostics:')
for _, found in ipairs(vim.diagnostic.get(buf)) do
  say(('  %d:%d  %s [%s]'):format(found.lnum + 1, found.col + 1, found.message, found.code))
end
vim.cmd('qall!')
