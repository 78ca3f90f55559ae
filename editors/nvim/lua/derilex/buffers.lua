-- Keeps exactly the buffers that the server should colour open in it. The server says which grammar
-- serves a file; a bundled one is used only where it takes over nothing.

local diff = require('derilex.diff')
local document = require('derilex.document')
local fences = require('derilex.fences')
local filetype = require('derilex.filetype')
local highlights = require('derilex.highlights')
local options = require('derilex.options')
local server = require('derilex.server')
local structure = require('derilex.structure')
local viewport = require('derilex.viewport')

local M = {}

---@class derilex.Grammar
---@field name string
---@field source 'option'|'project'|'user'|'plugin'|'bundled'
---@field path? string
---@field chosen? boolean
---@field error? { message: string, location: lsp.Location, stale: boolean }

---@class derilex.Buffer
---@field grammar? derilex.Grammar What colours it now.
---@field choice? string|false The grammar that the user chose for it; false for none.
---@field pinned? string The URI for which the running server knows that choice.
---@field first_line? string As the server was last told it.
---@field scheduled? boolean

---@type table<integer, derilex.Buffer>
local buffers = vim.defaulttable(function()
  return {}
end)

--- The broken grammars that the user has been told of, by URI.
---@type table<string, true>
local reported = {}

---@param buf integer
---@return boolean
local function is_file(buf)
  local name = vim.api.nvim_buf_get_name(buf)
  return name ~= '' and (vim.bo[buf].buftype == '' or buffers[buf].choice ~= nil or vim.startswith(name, 'derilex://'))
end

--- As much of the first line as `firstline` needs, in whole characters.
---@param buf integer
---@return string
local function first_line(buf)
  local line = vim.api.nvim_buf_get_text(buf, 0, 0, 0, 1000, {})[1]
  return #line < 1000 and line or (line:gsub('[\192-\255][\128-\191]*$', ''))
end

---@param buf integer
---@param grammar derilex.Grammar
---@return boolean
local function wants(buf, grammar)
  local name = vim.bo[buf].filetype
  return grammar.chosen
    or grammar.source ~= 'bundled'
    or grammar.name == 'derilex'
    or vim.list_contains(options.current.languages, grammar.name)
    or vim.list_contains(options.current.languages, name)
    or not filetype.is_known(buf) and (name ~= '' or vim.b[buf].current_syntax == nil)
    or not (vim.b[buf].current_syntax or vim.b[buf].ts_highlight or highlights.has_syntax(name))
end

---@param grammar derilex.Grammar One with an error.
---@return string
function M.describe_error(grammar)
  local at = grammar.error.location
  local place = vim.fn.fnamemodify(vim.uri_to_fname(at.uri), ':~:.') .. ':' .. at.range.start.line + 1
  return ('the grammar %s is broken: %s: %s'):format(grammar.name, place, grammar.error.message)
end

--- A grammar that has never worked leaves its files plain, so the user is told why, once. One that
--- is being edited shows its error itself.
---@param grammar derilex.Grammar
local function report_error(grammar)
  local uri = grammar.error and not grammar.error.stale and grammar.error.location.uri
  if uri and not reported[uri] and vim.fn.bufloaded(vim.uri_to_fname(uri)) == 0 then
    reported[uri] = true
    server.notify(M.describe_error(grammar) .. ' (:Derilex error)', vim.log.levels.WARN)
  end
end

--- Closes the buffer in the server, until it is next reviewed.
---@param buf integer
function M.close(buf)
  document.close(buf)
  fences.enable(buf, false)
end

---@param buf integer
---@param grammar derilex.Grammar
---@param client vim.lsp.Client
---@param uri string
local function open(buf, grammar, client, uri)
  local known = document.get(buf)
  local is_same = known and known.client == client and known.uri == uri and known.tier == document.tier(buf, uri)
  buffers[buf].grammar = grammar
  report_error(grammar)
  if is_same and filetype.wanted(buf, grammar.name) == vim.bo[buf].filetype then
    return
  end
  M.close(buf)
  filetype.set(buf, grammar.name)
  highlights.link(vim.bo[buf].filetype)
  local opened = document.open(buf, client, uri, filetype.language_id(buf))
  if opened.tier ~= 'attached' then
    viewport.start(opened)
  end
  if options.current.structure then
    structure.start(opened)
  end
  table.insert(opened.on_change, function()
    if opened.tier ~= document.tier(buf, uri) then
      open(buf, buffers[buf].grammar, client, uri)
    end
  end)
  if uri == vim.uri_from_bufnr(buf) then
    vim.iter(diff.others(buf)):each(M.review)
  end
end

--- For a buffer that no grammar serves by its own name.
---@param buf integer
local function borrow_or_close(buf)
  for _, other in ipairs(buffers[buf].choice == nil and diff.others(buf) or {}) do
    local file, grammar = document.get(other), buffers[other].grammar
    if file and vim.startswith(file.uri, 'file:') and diff.is_version_of(buf, other) and not grammar.chosen then
      return open(buf, grammar, file.client, diff.uri(buf, file.uri))
    end
  end
  document.close(buf)
  filetype.set(buf, nil)
  fences.enable(buf, is_file(buf) and buffers[buf].choice == nil and vim.bo[buf].filetype == 'markdown')
end

---@param buf integer
local function ask(buf)
  local state, uri, language_id = buffers[buf], vim.uri_from_bufnr(buf), filetype.language_id(buf)
  server.configure()
  if state.choice and state.pinned ~= uri then
    state.pinned = uri
    return server.execute('derilex.useGrammar', { uri = uri, grammar = state.choice }, function()
      M.review(buf)
    end)
  end
  state.first_line = first_line(buf)
  local params = { uri = uri, languageId = language_id, firstLine = state.first_line }
  server.request('derilex/grammarFor', params, function(grammar, client)
    local is_same = vim.api.nvim_buf_is_loaded(buf) and uri == vim.uri_from_bufnr(buf)
    if not is_same or language_id ~= filetype.language_id(buf) or state.choice == false then
      return -- The buffer has changed since, and that change asks again.
    elseif grammar and wants(buf, grammar) then
      open(buf, grammar, client, uri)
    else
      borrow_or_close(buf)
    end
    vim.cmd.redrawstatus({ bang = true })
  end)
end

--- Opens or closes a buffer as the server now says. Calls in one tick ask once.
---@param buf integer
function M.review(buf)
  local state = buffers[buf]
  if state.scheduled then
    return
  end
  state.scheduled = true
  vim.schedule(function()
    state.scheduled = false
    if not vim.api.nvim_buf_is_loaded(buf) or not vim.lsp.is_enabled('derilex') then
      return
    elseif is_file(buf) and state.choice ~= false then
      ask(buf)
    else
      borrow_or_close(buf)
    end
  end)
end

function M.review_all()
  vim.iter(vim.api.nvim_list_bufs()):filter(vim.api.nvim_buf_is_loaded):each(M.review)
end

---@param buf integer
function M.review_if_first_line_changed(buf)
  local known = rawget(buffers, buf) and buffers[buf].first_line
  if known and known ~= first_line(buf) then
    M.review(buf)
  end
end

--- Takes the buffer's choice back from the server.
---@param buf integer
function M.unpin(buf)
  local uri = buffers[buf].pinned
  buffers[buf].pinned = nil
  if uri then
    server.execute('derilex.useGrammar', { uri = uri, grammar = vim.NIL }, M.review_all)
  end
end

---@param buf integer
function M.forget(buf)
  M.unpin(buf)
  buffers[buf] = nil
  filetype.forget(buf)
end

---@param buf integer
---@return derilex.Grammar?
function M.grammar(buf)
  buf = buf == 0 and vim.api.nvim_get_current_buf() or buf
  return document.get(buf) and buffers[buf].grammar
end

---@param buf integer
---@param choice? string|false False for no grammar. Nil goes back to the one that serves the file.
function M.choose(buf, choice)
  M.unpin(buf)
  buffers[buf].choice = choice
  M.review(buf)
end

function M.options_changed()
  vim.iter(vim.api.nvim_list_bufs()):each(M.close)
  M.review_all()
end

function M.restart()
  server.stop()
  M.review_all()
end

--- A new server knows no choice.
function M.server_started()
  for _, state in pairs(buffers) do
    state.pinned = nil
  end
  M.review_all()
end

return M
