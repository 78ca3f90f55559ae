-- Neovim's own semantic tokens, which colour small buffers. Larger ones are left to viewport.lua.

local document = require('derilex.document')

local M = {}

--- For each document, the one request for tokens whose answer Neovim may have.
---@type table<derilex.Document, table>
local wanted = setmetatable({}, { __mode = 'k' })

--- Keeps Neovim from asking for the tokens of large buffers, and from using an outdated answer.
--- Its switches for a buffer would also turn off the tokens of other servers. And it applies an
--- answer even if it has cancelled the request, or has closed the document and opened it again: a
--- delta then meets other tokens than the server had in mind, or none.
---@param client vim.lsp.Client
function M.filter_requests(client)
  -- Neovim 0.12 would ask for the visible lines before each full request, which gains nothing here.
  (client.server_capabilities.semanticTokensProvider or {}).range = nil
  local request = client.request
  function client.request(self, method, params, handler, buf)
    if type(method) ~= 'string' or not vim.startswith(method, 'textDocument/semanticTokens/full') then
      return request(self, method, params, handler, buf)
    end
    local open = document.get((buf or 0) == 0 and vim.api.nvim_get_current_buf() or buf)
    if not open or open.tier ~= 'attached' then
      return false
    end
    wanted[open] = params
    return request(self, method, params, function(...)
      if open:is_open() and wanted[open] == params then
        handler(...)
      end
    end, buf)
  end
end

--- Has Neovim ask for tokens at once after each change, and not 200 ms later.
---@param open derilex.Document
function M.start(open)
  -- Neovim does so when Insert mode ends. `force_refresh()` would blank the colours until the
  -- answer comes. Should this group ever be renamed, colours still come after Neovim's own wait.
  local group = 'nvim.lsp.semantic_tokens:' .. open.buf
  local ask = open:soon(function()
    if vim.fn.exists('#' .. group) == 1 then
      vim.api.nvim_exec_autocmds('InsertLeave', { group = group, buffer = open.buf, modeline = false })
    end
  end)
  table.insert(open.on_change, ask)
  table.insert(open.on_refresh, function()
    wanted[open] = nil
    ask()
  end)
  -- After `:lsp restart`, Neovim has attached the buffer and been refused its tokens already.
  ask()
end

return M
