-- A buffer that is open in the server. Neovim's LSP client does work in proportion to the whole
-- buffer after each key, so the larger a buffer is, the less of that client it uses.

local Sync = require('derilex.sync')
local quirks = require('derilex.quirks')

local M = {}

--- Above this many bytes the plugin paints the visible lines, in place of Neovim's semantic tokens.
M.OWN_PAINT_BYTES = 8 * 1024
--- Above this many it also sends the edits, and the client is not attached.
M.OWN_SYNC_BYTES = 512 * 1024

---@alias derilex.Tier 'attached'|'own paint'|'own sync'

---@class derilex.Document
---@field buf integer
---@field client vim.lsp.Client
---@field uri string
---@field grammar derilex.Grammar
---@field tier derilex.Tier
---@field unanswered integer How many of the plugin's requests about it are under way.
---@field sync? derilex.Sync
---@field group integer For autocommands that end with the document.
---@field on_change fun()[] Called once the command that changed the buffer has finished.
---@field on_refresh fun()[] Called when the grammar has changed.
---@field on_close fun()[]
local Document = {}
Document.__index = Document

---@type table<integer, derilex.Document>
local documents = {}

---@param callbacks fun()[]
local function call_all(callbacks)
  for _, callback in ipairs(callbacks) do
    callback()
  end
end

---@param buf integer
---@return integer
function M.bytes(buf)
  return vim.api.nvim_buf_get_offset(buf, vim.api.nvim_buf_line_count(buf))
end

---@param buf integer
---@param uri string
---@return derilex.Tier
function M.tier(buf, uri)
  local bytes = M.bytes(buf)
  -- In a grammar, hover, rename and the rest need the client.
  if uri ~= vim.uri_from_bufnr(buf) or bytes > M.OWN_SYNC_BYTES and not quirks.is_grammar(buf) then
    return 'own sync'
  end
  return bytes > M.OWN_PAINT_BYTES and 'own paint' or 'attached'
end

--- A URI under which the server takes a buffer for another file, or for one that does not exist.
---@param buf integer
---@param uri string That file's.
---@return string
function M.stand_in_uri(buf, uri)
  return ('%s?buffer=%d'):format(uri, buf)
end

---@param buf integer
---@return derilex.Document?
function M.get(buf)
  local document = documents[buf]
  return document and not document.client:is_stopped() and document or nil
end

---@param buf integer
---@param client vim.lsp.Client
---@param uri string
---@param grammar derilex.Grammar
---@param language_id string
---@return derilex.Document
function M.open(buf, client, uri, grammar, language_id)
  local self = setmetatable({
    buf = buf,
    client = client,
    uri = uri,
    grammar = grammar,
    tier = M.tier(buf, uri),
    unanswered = 0,
    group = vim.api.nvim_create_augroup('derilex.document.' .. buf, {}),
    on_change = {},
    on_refresh = {},
    on_close = {},
  }, Document)
  documents[buf] = self
  if self.tier == 'own sync' then
    self.sync = Sync.open(client, buf, uri, language_id)
  else
    -- Neovim sets the current buffer's options by what the server offers for the current buffer.
    vim.api.nvim_buf_call(buf, function()
      vim.lsp.buf_attach_client(buf, client.id)
    end)
    quirks.keep_listening(buf)
  end
  local changed = self:soon(function()
    self:flush()
    call_all(self.on_change)
  end)
  vim.api.nvim_buf_attach(buf, false, {
    on_lines = function(_, _, _, ...)
      if self.sync and self:is_open() then
        self.sync:note_change(...)
      end
      changed()
      return not self:is_open()
    end,
    -- Without this, Neovim drops the listener when the file has changed on disk. That comes after
    -- BufReadPost, by when the buffer is open again.
    on_reload = changed,
  })
  return self
end

---@param buf integer
---@param client_id? integer Closes it only if it is open in this client.
function M.close(buf, client_id)
  local self = documents[buf]
  if not self or client_id and client_id ~= self.client.id then
    return
  end
  documents[buf] = nil
  vim.api.nvim_del_augroup_by_id(self.group)
  call_all(self.on_close)
  if self.sync then
    self.sync:close()
  elseif self.client.attached_buffers[buf] and vim.lsp.get_client_by_id(self.client.id) then
    vim.lsp.buf_detach_client(buf, self.client.id)
  end
end

function M.refresh_all()
  for _, document in pairs(documents) do
    call_all(document.on_refresh)
  end
end

--- Takes the diagnostics that Neovim's handler must not get, and says whether these were such.
---@param published lsp.PublishDiagnosticsParams
---@return boolean
function M.take_diagnostics(published)
  -- The old side of a diff cannot be corrected.
  if vim.startswith(published.uri, 'git:') then
    return true
  end
  for _, document in pairs(documents) do
    if document.sync and document.uri == published.uri then
      document.sync:show_diagnostics(published)
      return true
    end
  end
  -- Neovim would make a buffer for the stand-in of a document that has been closed.
  return published.uri:find('?buffer=', 1, true) ~= nil
end

---@return boolean
function Document:is_open()
  return documents[self.buf] == self
end

--- Wraps an action so that it runs once after any number of calls, if the document is still open.
---@param action fun()
---@return fun()
function Document:soon(action)
  local is_scheduled = false
  return function()
    if not is_scheduled then
      is_scheduled = true
      vim.schedule(function()
        is_scheduled = false
        return self:is_open() and action()
      end)
    end
  end
end

---@param events string|string[]
---@param action fun()
function Document:on(events, action)
  vim.api.nvim_create_autocmd(events, {
    group = self.group,
    buffer = self.buf,
    callback = function()
      action()
    end,
  })
end

function Document:flush()
  if self.sync then
    self.sync:flush()
  end
end

--- Calls back while the document is open. `is_current` is false if the text has changed since, or
--- the server gave way to newer work; the result is then nil.
---@param method string
---@param params table
---@param callback fun(result: any, is_current: boolean)
function Document:request(method, params, callback)
  local tick = vim.api.nvim_buf_get_changedtick(self.buf)
  params.textDocument = { uri = self.uri }
  self:flush()
  self.unanswered = self.unanswered + 1
  self.client:request(method, params, function(err, result)
    self.unanswered = self.unanswered - 1
    if self:is_open() then
      local gave_way = err and err.code == vim.lsp.protocol.ErrorCodes.ContentModified
      local is_current = not gave_way and tick == vim.api.nvim_buf_get_changedtick(self.buf)
      callback(is_current and quirks.without_nulls(result) or nil, is_current)
    end
  end, self.buf)
end

--- For keys that must have their effect before the next one. Nil if no answer comes in time.
---@param method string
---@param params table
---@param milliseconds integer
---@return any
function Document:request_now(method, params, milliseconds)
  params.textDocument = { uri = self.uri }
  self:flush()
  local reply = self.client:request_sync(method, params, milliseconds, self.buf)
  return reply and quirks.without_nulls(reply.result)
end

return M
