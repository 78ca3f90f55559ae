-- Where Neovim's LSP client needs help. Nothing here knows about grammars.

local M = {}

--- A carriage return inside a line is a character to Neovim and a line break to a server, which
--- would put every later colour and edit on the wrong line. The server gets a space in its place.
---@param client vim.lsp.Client
function M.hide_carriage_returns(client)
  local notify = client.rpc.notify
  client.rpc.notify = function(method, params)
    local texts = method == 'textDocument/didOpen' and { params.textDocument }
      or method == 'textDocument/didChange' and params.contentChanges
      or {}
    if vim.iter(texts):any(function(item) return item.text:find('\r', 1, true) end) then
      local format = vim.bo[vim.uri_to_bufnr(params.textDocument.uri)].fileformat
      -- Other servers of this buffer are sent the same tables.
      params = vim.deepcopy(params)
      for _, item in ipairs(params.contentChanges or { params.textDocument }) do
        if format ~= 'mac' then
          item.text = item.text:gsub('\r(\n?)', { [''] = ' ', ['\n'] = format == 'unix' and ' \n' })
        end
      end
    end
    return notify(method, params)
  end
end

--- Neovim 0.11 waits 200 ms after a key before it asks for tokens; this makes it 1 ms, which still
--- merges the changes of one command. Call it just after attaching. The request also flushes the
--- edit, so `debounce_text_changes`, which Neovim shares between servers, can stay as it is.
---@param client vim.lsp.Client
---@param buf integer
function M.hurry_tokens(client, buf)
  -- Scheduled to follow Neovim's own start: of two waits, the longer one holds.
  vim.schedule(function()
    local wanted = client.attached_buffers[buf] and client.server_capabilities.semanticTokensProvider
    if not wanted or vim.fn.has('nvim-0.12') == 1 then
      return
    end
    for id, request in pairs(client.requests) do
      if request.bufnr == buf and request.type == 'pending' and request.method:find('semanticTokens') then
        client:cancel_request(id)
      end
    end
    vim.lsp.semantic_tokens.stop(buf, client.id)
    vim.lsp.semantic_tokens.start(buf, client.id, { debounce = 1 })
  end)
end

--- When a buffer is edited after its last client has left, Neovim 0.11 stops listening to it for
--- good, and a client that comes later is sent no edits. A client that never finishes starting
--- keeps it listening, and is hidden from `vim.lsp.get_clients()`.
---@param buf integer
function M.keep_listening(buf)
  local function yes()
    return true
  end
  vim.lsp.start({
    name = 'derilex-placeholder',
    cmd = function()
      return { request = yes, notify = yes, terminate = yes, is_closing = function() return false end }
    end,
  }, { bufnr = buf })
end

return M
