-- Finds the grammar that is to colour a buffer. The server says which one serves a file. It is not
-- used if the user has set another filetype, nor, if it is bundled, where Neovim has colours already.

local diff = require('derilex.diff')
local document = require('derilex.document')
local filetype = require('derilex.filetype')
local highlights = require('derilex.highlights')
local options = require('derilex.options')
local server = require('derilex.server')

local M = {}

---@class derilex.Grammar
---@field name string
---@field source 'option'|'project'|'user'|'plugin'|'bundled'
---@field path? string
---@field chosen? boolean
---@field languages? string[] Only in the answer to `derilex/grammars`.
---@field error? { message: string, location: lsp.Location, stale: boolean }

---@class derilex.Selection
---@field choice? string|false The grammar that the user chose for the buffer; false for none.
---@field pins table<string, string> The grammars that the running server was told to use, by URI.
---@field first_line? string As the server was last told it.
---@field nameless_uri? string

---@type table<integer, derilex.Selection>
local states = vim.defaulttable(function()
  return { pins = {} }
end)

--- Sends a request, and returns its result once it is there.
---@alias derilex.Ask fun(method: string, params: table): any

--- A buffer with no name has the grammars of the working directory. Giving it a name there would
--- have `:wall` write it, so only the server sees one.
---@param buf integer
---@return string
function M.uri(buf)
  if vim.api.nvim_buf_get_name(buf) ~= '' then
    return vim.uri_from_bufnr(buf)
  end
  local state = states[buf]
  state.nameless_uri = state.nameless_uri
    or document.stand_in_uri(buf, vim.uri_from_fname(vim.fs.joinpath(vim.fn.getcwd(), 'Untitled')))
  return state.nameless_uri
end

--- Whether the server may be asked about a buffer by its own name and filetype.
---@param buf integer
---@return boolean
function M.is_candidate(buf)
  local name, choice = vim.api.nvim_buf_get_name(buf), states[buf].choice
  if choice ~= nil then
    return choice ~= false
  end
  return vim.bo[buf].buftype == '' and (name ~= '' or filetype.is_chosen(buf)) or vim.startswith(name, 'derilex://')
end

--- As much of the first line as `firstline` needs, in whole characters.
---@param buf integer
---@return string
local function first_line(buf)
  local line = vim.api.nvim_buf_get_text(buf, 0, 0, 0, 1000, {})[1]
  return #line < 1000 and line or (line:gsub('[\192-\255][\128-\191]*$', ''))
end

---@param buf integer
---@return boolean
function M.has_first_line_changed(buf)
  local known = rawget(states, buf) and states[buf].first_line
  return known ~= nil and known ~= first_line(buf)
end

--- Has the server use a grammar for one of the buffer's URIs.
---@param buf integer
---@param uri string
---@param name? string Nil leaves it to the server again.
---@param ask derilex.Ask
local function pin(buf, uri, name, ask)
  if states[buf].pins[uri] ~= name then
    states[buf].pins[uri] = name
    local argument = { uri = uri, grammar = name or vim.NIL }
    ask('workspace/executeCommand', { command = 'derilex.useGrammar', arguments = { argument } })
  end
end

---@param buf integer
---@param kept? string A URI.
---@param ask derilex.Ask
local function unpin_all_but(buf, kept, ask)
  for _, uri in ipairs(vim.tbl_keys(states[buf].pins)) do
    if uri ~= kept then
      pin(buf, uri, nil, ask)
    end
  end
end

---@param buf integer
---@param uri string
---@param ask derilex.Ask
---@return derilex.Grammar?
local function grammar_for(buf, uri, ask)
  states[buf].first_line = first_line(buf)
  local params = { uri = uri, languageId = filetype.language_id(buf), firstLine = states[buf].first_line }
  return ask('derilex/grammarFor', params)
end

---@param buf integer
---@return boolean
local function has_colours(buf)
  local has_syntax = vim.b[buf].current_syntax ~= nil
  if not filetype.is_known(buf) then
    -- The syntax of the fallback `conf` does not count, but one that the user has set does.
    return has_syntax and vim.bo[buf].filetype == ''
  end
  return has_syntax or vim.b[buf].ts_highlight or highlights.has_syntax(vim.bo[buf].filetype)
end

---@param buf integer
---@param grammar derilex.Grammar
---@return boolean
local function is_wanted(buf, grammar)
  return grammar.source ~= 'bundled'
    or grammar.name == 'derilex'
    or vim.list_contains(options.current.languages, grammar.name)
    or vim.list_contains(options.current.languages, vim.bo[buf].filetype)
    or not has_colours(buf)
end

--- The grammar whose `language` line has the buffer's filetype, whatever the file is called.
---@param buf integer
---@param uri string
---@param ask derilex.Ask
---@return derilex.Grammar?
local function named_by_filetype(buf, uri, ask)
  return vim.iter(ask('derilex/grammars', { uri = uri }) or {}):find(function(grammar)
    return filetype.is_one_of(buf, { grammar.name, unpack(grammar.languages) })
  end)
end

--- For a buffer whose filetype the user has chosen. The server goes by the file's name first, so it
--- may have to be told.
---@param buf integer
---@param uri string
---@param ask derilex.Ask
---@return derilex.Grammar?
local function by_filetype(buf, uri, ask)
  local named = named_by_filetype(buf, uri, ask)
  if not named or not is_wanted(buf, named) then
    return nil
  end
  local found = grammar_for(buf, uri, ask)
  if found and found.name == named.name then
    return found
  end
  pin(buf, uri, named.name, ask)
  return grammar_for(buf, uri, ask)
end

---@param buf integer
---@param ask derilex.Ask
---@return derilex.Grammar?
local function by_own_name(buf, ask)
  local uri, choice = M.uri(buf), states[buf].choice
  if not choice and filetype.is_chosen(buf) then
    return by_filetype(buf, uri, ask)
  end
  pin(buf, uri, choice or nil, ask)
  local grammar = grammar_for(buf, uri, ask)
  if not grammar or grammar.chosen or grammar.source ~= 'bundled' then
    return grammar
  elseif not is_wanted(buf, grammar) then
    return nil
  end
  -- A filetype without colours may have been set for that very reason, as `bigfile` is.
  local is_bare = filetype.is_known(buf) and not has_colours(buf)
  if is_bare and not vim.list_contains(options.current.languages, vim.bo[buf].filetype) then
    local named = named_by_filetype(buf, uri, ask)
    return named and named.name == grammar.name and grammar or nil
  end
  return grammar
end

--- The grammar of the file that the buffer is compared with in a diff, and a URI that finds it.
---@param buf integer
---@return derilex.Grammar?, string?
local function by_diff(buf)
  for _, other in ipairs(diff.others(buf)) do
    local file = document.get(other)
    local is_on_disk = file and vim.startswith(file.uri, 'file:') and file.uri == vim.uri_from_bufnr(other)
    if is_on_disk and diff.is_version_of(buf, other) then
      return file.grammar, document.stand_in_uri(buf, diff.uri(file.uri))
    end
  end
end

---@param buf integer
---@param ask derilex.Ask
---@return derilex.Grammar? grammar, string? uri Under which the buffer is to be opened.
function M.find(buf, ask)
  local grammar = M.is_candidate(buf) and by_own_name(buf, ask) or nil
  local uri = grammar and M.uri(buf)
  if not grammar and states[buf].choice == nil then
    grammar, uri = by_diff(buf)
    if grammar then
      -- The server finds the file's grammar for this URI too, unless that was chosen by hand.
      pin(buf, uri, grammar.chosen and grammar.name or nil, ask)
    end
  end
  unpin_all_but(buf, uri, ask)
  return grammar, uri
end

---@param buf integer
---@return boolean
function M.has_choice(buf)
  return states[buf].choice ~= nil
end

---@param buf integer
---@param choice? string|false False for no grammar. Nil goes back to the one that serves the file.
function M.choose(buf, choice)
  states[buf].choice = choice
end

---@param buf integer
function M.forget(buf)
  if server.client() then
    unpin_all_but(buf, nil, server.request)
  end
  states[buf] = nil
end

--- To be called for a new server, which knows no pin.
function M.forget_pins()
  for _, state in pairs(states) do
    state.pins = {}
  end
end

return M
