-- Where Neovim's LSP client needs help.

local M = {}

--- Columns are bytes, as in Neovim's API. Features are not registered later, since Neovim then sets
--- up every buffer for those of the current one.
M.CAPABILITIES = { general = { positionEncodings = { 'utf-8' } }, textDocument = {} }

---@type table<string, true>
local AUTHORING = {}
for _, feature in ipairs({ 'codeAction', 'completion', 'definition', 'hover', 'references', 'rename' }) do
  AUTHORING['textDocument/' .. feature] = true
  M.CAPABILITIES.textDocument[feature] = { dynamicRegistration = false }
end

--- Neovim gives 'omnifunc', 'tagfunc' and `K` to a server that has those features for any file.
--- This one has them only in grammars. While attaching, Neovim asks about the current buffer.
---@param client vim.lsp.Client
function M.offer_authoring_in_grammars_only(client)
  local supports = client.supports_method
  client.supports_method = function(...)
    local method, buf = select(... == client and 2 or 1, ...)
    buf = type(buf) == 'table' and buf.bufnr or type(buf) == 'number' and buf or 0
    if AUTHORING[method] and vim.api.nvim_buf_is_valid(buf) and not M.is_grammar(buf) then
      return false
    end
    return supports(...)
  end
end

---@param buf integer
---@return boolean
function M.is_grammar(buf)
  return vim.bo[buf].filetype == 'derilex' or vim.api.nvim_buf_get_name(buf):lower():find('%.dlx$') ~= nil
end

--- A carriage return inside a line is a character to Neovim and a line break to a server, which
--- would put every later colour and edit on the wrong line. The server gets a space in its place.
---@param client vim.lsp.Client
function M.hide_carriage_returns(client)
  local notify = client.rpc.notify
  client.rpc.notify = function(method, params)
    local texts = method == 'textDocument/didOpen' and { params.textDocument }
      or method == 'textDocument/didChange' and params.contentChanges
      or {}
    local is_buffer = texts[1] and not params.textDocument.uri:find('^git:')
    if is_buffer and vim.iter(texts):any(function(item) return item.text:find('\r', 1, true) end) then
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

--- Neovim applies an answer with tokens even if it has cancelled the request, or has closed the
--- document and opened it again. A delta then meets other tokens than the server had in mind, or none.
---@param client vim.lsp.Client
function M.drop_unwanted_tokens(client)
  local request, notify = client.rpc.request, client.rpc.notify
  --- The document of each request whose answer is wanted.
  ---@type table<integer, string>
  local wanted = {}
  client.rpc.request = function(method, params, callback, ...)
    if not method:find('semanticTokens/full', 1, true) then
      return request(method, params, callback, ...)
    end
    local is_sent, id
    is_sent, id = request(method, params, function(...)
      if wanted[id] then
        wanted[id] = nil
        callback(...)
      end
    end, ...)
    if id then
      wanted[id] = params.textDocument.uri
    end
    return is_sent, id
  end
  client.rpc.notify = function(method, params)
    if method == '$/cancelRequest' then
      wanted[params.id] = nil
    elseif method == 'textDocument/didClose' then
      for id, uri in pairs(wanted) do
        wanted[id] = uri ~= params.textDocument.uri and uri or nil
      end
    end
    return notify(method, params)
  end
end

--- Whether `attach` can set the wait. Later versions have another interface for semantic tokens.
M.CONTROLS_TOKENS = vim.fn.has('nvim-0.12') == 0

---@param client vim.lsp.Client
---@param buf integer
---@param milliseconds? integer
local function restart_tokens(client, buf, milliseconds)
  for id, request in pairs(client.requests) do
    if request.bufnr == buf and request.type == 'pending' and request.method:find('semanticTokens/full') then
      client:cancel_request(id)
    end
  end
  vim.lsp.semantic_tokens.stop(buf, client.id)
  if milliseconds then
    vim.lsp.semantic_tokens.start(buf, client.id, { debounce = milliseconds })
  end
end

--- Attaches with another wait between a key and the request for tokens than Neovim 0.11's 200 ms.
--- The request also flushes the edit, so `debounce_text_changes`, which Neovim shares between
--- servers, can stay as it is.
---@param client vim.lsp.Client
---@param buf integer
---@param milliseconds? integer Nil keeps Neovim from asking at all.
function M.attach(client, buf, milliseconds)
  -- Attaching schedules Neovim's own start, even for a buffer that is detached again by then. The
  -- capability is hidden from just before that until just after.
  local provider, full = M.CONTROLS_TOKENS and client.server_capabilities.semanticTokensProvider or {}, nil
  vim.schedule(function()
    full, provider.full = provider.full, nil
  end)
  vim.api.nvim_buf_call(buf, function()
    vim.lsp.buf_attach_client(buf, client.id)
  end)
  vim.schedule(function()
    provider.full = full
    if full and client.attached_buffers[buf] and client.server_capabilities.semanticTokensProvider then
      restart_tokens(client, buf, milliseconds)
    end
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
