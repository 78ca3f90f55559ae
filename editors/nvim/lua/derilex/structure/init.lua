-- Sets a buffer up as a filetype plugin would, from what the server says about its language.

local Settings = require('derilex.structure.settings')
local brackets = require('derilex.structure.brackets')
local comments = require('derilex.structure.comments')
local folds = require('derilex.structure.folds')
local indent = require('derilex.structure.indent')
local options = require('derilex.options')
local outline = require('derilex.structure.outline')
local quotes = require('derilex.structure.quotes')

local M = {}

---@class derilex.Conventions
---@field lineComments string[]
---@field blockComments [string, string][]
---@field brackets [string, string][]
---@field quotes [string, string][]

---@param document derilex.Document
function M.start(document)
  local buf = document.buf
  local settings = Settings.new(buf)
  ---@type derilex.Conventions?
  local conventions

  local function ask()
    document:request('derilex/conventions', {}, function(found, is_current)
      if not is_current then
        return ask()
      elseif vim.deep_equal(found, conventions) then
        return
      end
      settings:undo()
      conventions, vim.b[buf].derilex_conventions = found, found
      if found then
        comments.set_up(settings, found)
        brackets.set_up(settings, document, found)
        indent.set_up(settings, found)
        outline.set_up(settings, document)
        if options.current.close_quotes then
          quotes.set_up(settings, found)
        end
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
    settings:undo()
    vim.b[buf].derilex_conventions = nil
  end)
  ask()
  folds.start(document)
end

return M
