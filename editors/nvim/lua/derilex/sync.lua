-- Keeps the server's copy of a buffer current without attaching Neovim's LSP client, which keeps a
-- copy of every line, and goes through all of them for each key and each list of diagnostics.

---@class derilex.Sync
---@field client vim.lsp.Client
---@field buf integer
---@field uri string
---@field version integer
---@field lines integer How many the server has once the queue is sent. Each ends with a line break.
---@field queue lsp.TextDocumentContentChangeEvent[]
---@field edited? { row: integer, text: string } The server's text of the line that was last edited.
local Sync = {}
Sync.__index = Sync

--- Text is sent in messages of about this size, so that Lua never holds all of it.
local MESSAGE_BYTES = 256 * 1024
local BLOCK_BYTES = 1024
local LINE_BREAKS = { unix = '\n', dos = '\r\n', mac = '\r' }

--- How many bytes two texts share at the start (`side` 1) or the end (-1), in whole blocks.
---@param old string
---@param new string
---@param side 1|-1
---@param limit integer
---@return integer
local function shared_bytes(old, new, side, limit)
  local shared = 0
  while shared + BLOCK_BYTES <= limit do
    local from = side == 1 and shared + 1 or -shared - BLOCK_BYTES
    if old:sub(from, from + BLOCK_BYTES - 1) ~= new:sub(from, from + BLOCK_BYTES - 1) then
      break
    end
    shared = shared + BLOCK_BYTES
  end
  -- The cut must not fall inside a character.
  while shared > 0 and bit.band(new:byte(side == 1 and shared + 1 or -shared) or 0, 0xC0) == 0x80 do
    shared = shared - 1
  end
  return shared
end

---@param from [integer, integer]
---@param to [integer, integer]
---@param text string
function Sync:replace(from, to, text)
  local range = { start = { line = from[1], character = from[2] }, ['end'] = { line = to[1], character = to[2] } }
  table.insert(self.queue, { range = range, text = text })
end

--- A carriage return inside a line would be a line break to the server.
---@param first integer
---@param last integer
---@return string[]
function Sync:read(first, last)
  local lines = vim.api.nvim_buf_get_lines(self.buf, first, last, false)
  for index, line in ipairs(lines) do
    lines[index] = line:find('\r', 1, true) and line:gsub('\r', ' ') or line
  end
  return lines
end

--- Queues the buffer's rows from `first` to `last` in place of the server's up to `old_last`.
---@param first integer
---@param old_last integer
---@param last integer
function Sync:replace_rows(first, old_last, last)
  local line_break = LINE_BREAKS[vim.bo[self.buf].fileformat]
  local bytes = vim.api.nvim_buf_get_offset(self.buf, last) - vim.api.nvim_buf_get_offset(self.buf, first)
  local step = math.max(1, math.floor((last - first) * MESSAGE_BYTES / math.max(bytes, MESSAGE_BYTES)))
  self.lines = self.lines + last - old_last
  repeat
    local lines = self:read(first, math.min(first + step, last))
    self:replace({ first, 0 }, { old_last, 0 }, table.concat(lines, line_break) .. (lines[1] and line_break or ''))
    first, old_last = first + step, first + step
    if first < last then
      self:flush()
    end
  until first >= last
end

--- Takes the arguments of `nvim_buf_attach`'s `on_lines`.
---@param first integer
---@param old_last integer
---@param last integer
function Sync:note_change(first, old_last, last)
  local edited = self.edited
  self.edited = old_last == first + 1 and last == old_last and { row = first, text = self:read(first, last)[1] } or nil
  if edited and self.edited and edited.row == first then
    -- The line may be megabytes long, so only what differs is sent.
    local old, new = edited.text, self.edited.text
    local head = shared_bytes(old, new, 1, math.min(#old, #new))
    local tail = shared_bytes(old, new, -1, math.min(#old, #new) - head)
    return self:replace({ first, head }, { first, #old - tail }, new:sub(head + 1, #new - tail))
  end
  self:replace_rows(first, old_last, last)
  -- A buffer whose lines were all deleted has one empty line.
  if self.lines == 0 then
    self:replace_rows(0, 0, 1)
  end
end

function Sync:flush()
  if self.queue[1] then
    self.version = self.version + 1
    local document = { uri = self.uri, version = self.version }
    self.client.rpc.notify('textDocument/didChange', { textDocument = document, contentChanges = self.queue })
    self.queue = {}
  end
end

---@param client vim.lsp.Client
---@param buf integer
---@param uri string
---@param language_id string
---@return derilex.Sync
function Sync.open(client, buf, uri, language_id)
  local self = setmetatable({ client = client, buf = buf, uri = uri, version = 0, lines = 0, queue = {} }, Sync)
  local document = { uri = uri, languageId = language_id, version = 0, text = '' }
  client.rpc.notify('textDocument/didOpen', { textDocument = document })
  self:replace_rows(0, 0, vim.api.nvim_buf_line_count(buf))
  self:flush()
  return self
end

--- Shows what the server has published, if that is about the latest text.
---@param published lsp.PublishDiagnosticsParams
function Sync:show_diagnostics(published)
  if published.version ~= self.version or self.queue[1] then
    return
  end
  local diagnostics = vim.tbl_map(function(found)
    return {
      lnum = found.range.start.line,
      col = found.range.start.character,
      end_lnum = found.range['end'].line,
      end_col = found.range['end'].character,
      severity = found.severity,
      message = found.message,
      source = found.source,
      code = found.code,
      user_data = { lsp = found },
    }
  end, published.diagnostics)
  local namespace = vim.lsp.diagnostic.get_namespace(self.client.id)
  -- From Neovim 0.12 on, `set` copies every line of the buffer, even for an empty list.
  if #diagnostics == 0 then
    vim.diagnostic.reset(namespace, self.buf)
  else
    vim.diagnostic.set(namespace, self.buf, diagnostics)
  end
end

function Sync:close()
  self.client.rpc.notify('textDocument/didClose', { textDocument = { uri = self.uri } })
  vim.diagnostic.reset(vim.lsp.diagnostic.get_namespace(self.client.id), self.buf)
end

return Sync
