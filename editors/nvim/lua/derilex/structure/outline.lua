-- `gO` in a buffer to which the client is not attached. In others, Neovim's own mapping works.

local server = require('derilex.server')

local M = {}

---@param symbols lsp.DocumentSymbol[]
---@param buf integer
---@param items vim.quickfix.entry[]
---@return vim.quickfix.entry[]
local function flatten(symbols, buf, items)
  for _, symbol in ipairs(symbols) do
    local at, kind = symbol.selectionRange.start, vim.lsp.protocol.SymbolKind[symbol.kind]
    local text = ('[%s] %s'):format(kind, symbol.name)
    table.insert(items, { bufnr = buf, lnum = at.line + 1, col = at.character + 1, text = text })
    flatten(symbol.children or {}, buf, items)
  end
  return items
end

---@param settings derilex.Settings
---@param document derilex.Document
function M.set_up(settings, document)
  if not document.sync then
    return
  end
  settings:map('n', 'gO', function()
    local items = flatten(document:request_now('textDocument/documentSymbol', {}, 60000) or {}, document.buf, {})
    if not items[1] then
      return server.notify('this buffer has no headings or declarations', vim.log.levels.INFO)
    end
    vim.fn.setloclist(0, {}, ' ', { title = 'Symbols in ' .. vim.fn.expand('%:.'), items = items })
    vim.cmd.lopen()
  end, { desc = 'Show the outline' })
end

return M
