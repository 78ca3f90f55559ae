-- Keeps the server attached to exactly the buffers that it should colour. The server says which
-- grammar serves a file; a bundled one is used only where it takes over nothing.

local highlights = require('derilex.highlights')
local quirks = require('derilex.quirks')
local server = require('derilex.server')

local M = {}

---@class derilex.Grammar
---@field name string
---@field source 'option'|'project'|'user'|'bundled'
---@field path? string
---@field chosen? boolean

---@class derilex.Buffer
---@field grammar? derilex.Grammar What colours it now.
---@field choice? string The grammar that the user chose for it.
---@field pinned? string The URI for which the running server knows that choice.
---@field scheduled? boolean

---@type table<integer, derilex.Buffer>
local buffers = vim.defaulttable(function()
  return {}
end)

---@type string[]
local languages = {}

---@param buf integer
---@return boolean
local function is_file(buf)
  return vim.api.nvim_buf_is_loaded(buf)
    and vim.api.nvim_buf_get_name(buf) ~= ''
    and (vim.bo[buf].buftype == '' or buffers[buf].choice ~= nil)
end

---@param buf integer
---@return boolean
local function has_own_highlighting(buf)
  local filetype = vim.bo[buf].filetype
  return vim.b[buf].current_syntax ~= nil
    or vim.b[buf].ts_highlight == true
    or filetype ~= '' and #vim.api.nvim_get_runtime_file(('syntax/%s.{vim,lua}'):format(filetype), false) > 0
end

---@param buf integer
---@param grammar derilex.Grammar
---@return boolean
local function wants(buf, grammar)
  return grammar.chosen
    or grammar.source ~= 'bundled'
    or grammar.name == 'derilex'
    or vim.list_contains(languages, grammar.name)
    or vim.list_contains(languages, vim.bo[buf].filetype)
    or not has_own_highlighting(buf)
end

---@param buf integer
local function detach(buf)
  buffers[buf].grammar = nil
  for _, client in ipairs(vim.lsp.get_clients({ bufnr = buf, name = 'derilex' })) do
    vim.lsp.buf_detach_client(buf, client.id)
  end
end

---@param buf integer
---@param grammar derilex.Grammar
---@param client vim.lsp.Client
local function attach(buf, grammar, client)
  buffers[buf].grammar = grammar
  highlights.link(vim.bo[buf].filetype)
  if not vim.lsp.buf_is_attached(buf, client.id) then
    vim.lsp.buf_attach_client(buf, client.id)
    quirks.hurry_tokens(client, buf)
    quirks.keep_listening(buf)
  end
end

---@param buf integer
local function ask(buf)
  local state, uri, filetype = buffers[buf], vim.uri_from_bufnr(buf), vim.bo[buf].filetype
  if state.choice and state.pinned ~= uri then
    state.pinned = uri
    return server.execute('derilex.useGrammar', { uri = uri, grammar = state.choice }, function()
      M.review(buf)
    end)
  end
  server.request('derilex/grammarFor', { uri = uri, languageId = filetype }, function(grammar, client)
    if not is_file(buf) or uri ~= vim.uri_from_bufnr(buf) or filetype ~= vim.bo[buf].filetype then
      return -- The buffer has changed since, and that change asks again.
    elseif grammar and wants(buf, grammar) then
      attach(buf, grammar, client)
    else
      detach(buf)
    end
    vim.cmd.redrawstatus({ bang = true })
  end)
end

--- Attaches or detaches a buffer as the server now says. Calls in one tick ask once.
---@param buf integer
function M.review(buf)
  local state = buffers[buf]
  if state.scheduled then
    return
  end
  state.scheduled = true
  vim.schedule(function()
    state.scheduled = false
    if is_file(buf) and vim.lsp.is_enabled('derilex') then
      ask(buf)
    end
  end)
end

local function review_all()
  vim.iter(vim.api.nvim_list_bufs()):filter(is_file):each(M.review)
end

---@param buf integer
local function unpin(buf)
  local uri = buffers[buf].pinned
  buffers[buf].pinned = nil
  if uri then
    server.execute('derilex.useGrammar', { uri = uri, grammar = vim.NIL }, review_all)
  end
end

---@param buf integer
---@return derilex.Grammar?
function M.grammar(buf)
  buf = buf == 0 and vim.api.nvim_get_current_buf() or buf
  local client = server.client()
  return client and client.attached_buffers[buf] and buffers[buf].grammar or nil
end

---@param buf integer
---@param name? string Nil goes back to the grammar that serves the file.
function M.choose(buf, name)
  unpin(buf)
  buffers[buf].choice = name
  M.review(buf)
end

---@param names string[]
function M.set_languages(names)
  languages = names
  review_all()
end

function M.restart()
  server.stop()
  review_all()
end

server.on.grammars_changed = review_all

-- A new server knows no buffer and no choice.
function server.on.started()
  for buf, state in pairs(buffers) do
    state.pinned = nil
    detach(buf)
  end
  review_all()
end

function M.watch()
  local group = vim.api.nvim_create_augroup('derilex', {})
  local function on(events, action)
    vim.api.nvim_create_autocmd(events, {
      group = group,
      callback = function(event)
        action(event.buf)
      end,
    })
  end
  -- A file whose extension Neovim does not know has no FileType event.
  on({ 'BufReadPost', 'BufNewFile', 'BufFilePost', 'BufWritePost' }, M.review)
  -- The server knows a document by its name and language, so it must be opened again.
  on('BufFilePre', function(buf)
    detach(buf)
    unpin(buf)
  end)
  on('FileType', detach)
  on('BufWipeout', function(buf)
    unpin(buf)
    buffers[buf] = nil
  end)

  -- Files that were opened before the plugin was loaded.
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if is_file(buf) and vim.bo[buf].filetype == '' and vim.api.nvim_buf_get_name(buf):find('%.dlx$') then
      vim.bo[buf].filetype = 'derilex'
    end
  end
  review_all()
end

return M
