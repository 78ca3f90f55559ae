-- Keeps exactly the buffers that the server should colour open in it. To review a buffer is to find
-- its grammar again, and then to open or close it.

local diff = require('derilex.diff')
local document = require('derilex.document')
local fences = require('derilex.fences')
local filetype = require('derilex.filetype')
local folds = require('derilex.structure.folds')
local highlights = require('derilex.highlights')
local options = require('derilex.options')
local selection = require('derilex.selection')
local server = require('derilex.server')
local structure = require('derilex.structure')
local tokens = require('derilex.tokens')
local viewport = require('derilex.viewport')

local M = {}

--- The latest review of each buffer, until it is done. An earlier one ends at its next answer.
---@type table<integer, { has_started?: boolean }>
local reviews = {}

--- The broken grammars that the user has been told of, by URI.
---@type table<string, true>
local reported = {}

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
  reviews[buf] = nil
  document.close(buf)
  fences.enable(buf, false)
end

--- Sets or takes back the options of the buffer's windows. That has to wait while the file is being
--- read, since a modeline may yet set them.
---@param buf integer
local function update_windows(buf)
  if not filetype.is_reading(buf) then
    folds.update_windows(buf)
  end
end

---@param buf integer
---@param grammar derilex.Grammar
---@param client vim.lsp.Client
---@param uri string
local function open(buf, grammar, client, uri)
  report_error(grammar)
  local known = document.get(buf)
  local is_same = known and known.client == client and known.uri == uri and known.tier == document.tier(buf, uri)
  local is_same_grammar = known and known.grammar.name == grammar.name and known.grammar.source == grammar.source
  if is_same and is_same_grammar and filetype.wanted(buf, grammar.name) == vim.bo[buf].filetype then
    known.grammar = grammar
    return
  end
  M.close(buf)
  filetype.set(buf, grammar.name)
  highlights.link(vim.bo[buf].filetype)
  local opened = document.open(buf, client, uri, grammar, filetype.language_id(buf))
  if opened.tier == 'attached' then
    tokens.start(opened)
  else
    viewport.start(opened)
  end
  if options.current.structure then
    structure.start(opened)
  end
  table.insert(opened.on_change, function()
    if opened.tier ~= document.tier(buf, uri) then
      open(buf, opened.grammar, client, uri)
    end
  end)
  update_windows(buf)
  if uri == vim.uri_from_bufnr(buf) then
    vim.iter(diff.others(buf)):each(M.review)
  end
end

--- For a buffer that no grammar colours.
---@param buf integer
local function release(buf)
  document.close(buf)
  filetype.set(buf, nil)
  update_windows(buf)
  local is_markdown = vim.bo[buf].filetype == 'markdown' and vim.api.nvim_buf_get_name(buf) ~= ''
  fences.enable(buf, is_markdown and selection.is_candidate(buf) and not selection.has_choice(buf))
end

--- Updates the buffer's windows, unless it is closed and a review may yet open it again.
---@param buf integer
function M.update_windows_if_settled(buf)
  if document.get(buf) or not reviews[buf] then
    update_windows(buf)
  end
end

--- Finds the buffer's grammar in a coroutine, which each request suspends, and acts on the result.
---@param buf integer
---@param review table Its entry in `reviews`.
local function carry_out(buf, review)
  local search = coroutine.create(selection.find)
  local function resume(...)
    if reviews[buf] ~= review then
      return
    end
    local _, grammar, uri = assert(coroutine.resume(search, ...))
    if coroutine.status(search) == 'dead' then
      reviews[buf] = nil
      if grammar and server.client() then
        open(buf, grammar, server.client(), uri)
      else
        release(buf)
      end
      vim.cmd.redrawstatus({ bang = true })
    end
  end
  server.configure()
  resume(buf, function(method, params)
    server.request(method, params, resume, resume)
    return (coroutine.yield())
  end)
end

--- Opens or closes a buffer as the server now says. Calls in one tick ask once.
---@param buf integer
function M.review(buf)
  if reviews[buf] and not reviews[buf].has_started then
    return
  end
  local review = {}
  reviews[buf] = review
  vim.schedule(function()
    if reviews[buf] ~= review then
      return
    elseif vim.api.nvim_buf_is_loaded(buf) and vim.lsp.is_enabled('derilex') then
      review.has_started = true
      carry_out(buf, review)
    else
      reviews[buf] = nil
    end
  end)
end

--- Waits until a review that is under way has set the buffer up, so that the next command, as in
--- `:argdo normal gcc`, finds it as it would find a built-in filetype.
---@param buf integer The current buffer.
function M.wait_for_review(buf)
  -- Waiting runs other plugins' scheduled work early, so it is only for files that the user sees.
  local is_file = vim.api.nvim_buf_get_name(buf) ~= '' and selection.is_candidate(buf)
  if reviews[buf] and is_file and vim.lsp.is_enabled('derilex') and vim.fn.win_gettype() ~= 'autocmd' then
    server.wait(function()
      local opened = document.get(buf)
      return not reviews[buf] and (not opened or opened.unanswered == 0)
    end)
  end
end

function M.review_all()
  vim.iter(vim.api.nvim_list_bufs()):filter(vim.api.nvim_buf_is_loaded):each(M.review)
end

---@param buf integer
---@return derilex.Grammar?
function M.grammar(buf)
  local opened = document.get(buf == 0 and vim.api.nvim_get_current_buf() or buf)
  return opened and opened.grammar
end

function M.options_changed()
  vim.iter(vim.api.nvim_list_bufs()):each(M.close)
  M.review_all()
end

function M.restart()
  server.stop()
  M.review_all()
end

return M
