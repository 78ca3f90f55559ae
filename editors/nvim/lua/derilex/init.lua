-- The public interface. The plugin works without any call to it.

local M = {}

---@param options? derilex.Options
function M.setup(options)
  require('derilex.options').set(options or {})
  -- A plugin manager may have added the plugin to the runtime path after start-up.
  vim.cmd.runtime('plugin/derilex.lua')
  require('derilex.buffers').options_changed()
end

--- The name of the grammar that colours a buffer.
---@param buf? integer The current buffer by default.
---@return string?
function M.grammar(buf)
  local grammar = require('derilex.buffers').grammar(buf or 0)
  return grammar and grammar.name
end

--- Text for a status line: the grammar's name and whether it is broken, or ''.
---@param buf? integer The current buffer by default.
---@return string
function M.status(buf)
  local grammar = require('derilex.buffers').grammar(buf or 0)
  return grammar and grammar.name .. (grammar.error and ' (broken, see :Derilex error)' or '') or ''
end

--- For 'foldexpr'.
---@return string|integer
function M.foldexpr()
  return require('derilex.structure.folds').level(vim.api.nvim_get_current_buf(), vim.v.lnum)
end

--- For 'indentexpr'.
---@return integer
function M.indentexpr()
  return require('derilex.structure.indent').of(vim.api.nvim_get_current_buf(), vim.v.lnum)
end

return M
