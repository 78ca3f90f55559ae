-- Sets a buffer up as a filetype plugin would, from what the server says about its language.

local Settings = require('derilex.structure.settings')
local brackets = require('derilex.structure.brackets')
local comments = require('derilex.structure.comments')
local fold_windows = require('derilex.structure.fold_windows')
local folds = require('derilex.structure.folds')
local indent = require('derilex.structure.indent')
local options = require('derilex.options')
local outline = require('derilex.structure.outline')
local quotes = require('derilex.structure.quotes')

local M = {}

---@class derilex.Conventions
---@field lineComments string[]
---@field blockComments [string, string][]
---@field docLineComments string[]
---@field docBlockComments [string, string][]
---@field brackets [string, string][]
---@field quotes [string, string][]

--- Neovim runs `b:undo_ftplugin` before the next filetype's plugins, which must not build on ours.
local UNDO_FTPLUGIN = "call v:lua.require'derilex.document'.close(bufnr())"

--- Whether the user has said `:filetype plugin off` or `:filetype indent off`.
---@param kind 'plugin'|'indent'
---@return boolean
local function is_turned_off(kind)
  return vim.g.did_load_filetypes and not vim.g[kind == 'plugin' and 'did_load_ftplugin' or 'did_indent_on']
end

--- Acts on the current buffer, which is the document's.
---@param settings derilex.Settings
---@param document derilex.Document
---@param conventions derilex.Conventions
local function set_up(settings, document, conventions)
  local wanted, undo = options.current, vim.b.undo_ftplugin
  if not (undo or ''):find(UNDO_FTPLUGIN, 1, true) then
    vim.b.undo_ftplugin = UNDO_FTPLUGIN .. (undo and ' | ' .. undo or '')
  end
  if wanted.indent and not is_turned_off('indent') then
    indent.set_up(settings, conventions)
  end
  if wanted.close_quotes then
    quotes.set_up(settings, conventions)
  end
  if is_turned_off('plugin') then
    return
  end
  comments.set_up(settings, conventions, document.grammar)
  if vim.g.no_plugin_maps then
    return
  end
  outline.set_up(settings, document)
  if wanted.brackets then
    brackets.set_up(settings, document, conventions)
  end
  if wanted.folds then
    fold_windows.map_manual_keys(settings)
  end
end

---@param document derilex.Document
function M.start(document)
  local buf, settings = document.buf, Settings.new()
  ---@type derilex.Conventions?
  local conventions

  ---@param found? derilex.Conventions
  local function use(found)
    conventions, vim.b[buf].derilex_conventions = found, found
    vim.api.nvim_buf_call(buf, function()
      settings:undo()
      if found then
        set_up(settings, document, found)
      end
    end)
  end

  local function ask()
    document:request('derilex/conventions', {}, function(found, is_current)
      if not is_current then
        ask()
      elseif not vim.deep_equal(found, conventions) then
        use(found)
      end
    end)
  end

  -- While a grammar is being typed, its new colours go first.
  local timer = assert(vim.uv.new_timer())
  table.insert(document.on_refresh, function()
    timer:start(100, 0, document:soon(ask))
  end)
  table.insert(document.on_close, function()
    timer:close()
    use(nil)
  end)
  ask()
  if options.current.folds and not is_turned_off('plugin') then
    folds.start(document)
  end
end

return M
