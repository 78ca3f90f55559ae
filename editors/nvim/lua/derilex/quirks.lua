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
    -- The plugin's own edits, the only ones under a URI with a query, have had this done.
    local is_buffer = texts[1] and not params.textDocument.uri:find('?', 1, true)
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

--- Neovim 0.11 drops the fields of an answer that are `null`. Later versions make them `vim.NIL`,
--- which is true in a condition.
---@generic T
---@param value T Changed in place.
---@return T
function M.without_nulls(value)
  if type(value) == 'table' and type(value[1]) ~= 'number' then
    for key, field in pairs(value) do
      value[key] = M.without_nulls(field)
    end
  end
  if value ~= vim.NIL then
    return value
  end
end

--- When a buffer is edited after its last client has left, Neovim stops listening to it for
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
