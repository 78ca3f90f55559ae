-- The public interface. The plugin works without any call to it.

local M = {}

---@class derilex.Options
---@field languages? string[] Filetypes or bundled grammars to colour although Neovim highlights them.

---@param options? derilex.Options
function M.setup(options)
  options = options or {}
  for key in pairs(options) do
    if key ~= 'languages' then
      error(('derilex: unknown option "%s"; see :help derilex.setup()'):format(key), 2)
    end
  end
  vim.validate('languages', options.languages, vim.islist, true, 'a list of names')
  -- A plugin manager may have added the plugin to the runtime path after start-up.
  vim.cmd.runtime('plugin/derilex.lua')
  require('derilex.buffers').set_languages(options.languages or {})
end

--- The name of the grammar that colours a buffer, for a status line.
---@param buf? integer The current buffer by default.
---@return string?
function M.grammar(buf)
  local grammar = require('derilex.buffers').grammar(buf or 0)
  return grammar and grammar.name
end

return M
