-- What the user has passed to `setup()`.

local M = {}

---@class derilex.Options
---@field languages? string[] Filetypes or bundled grammars to colour although Neovim highlights them.
---@field exclude? string[] Grammars that serve a file only when chosen for it.
---@field structure? boolean Whether to set up comments, `%`, indent, folds and `gO`.
---@field close_quotes? boolean Whether typing a quote also inserts its closer.

local DEFAULTS = { languages = {}, exclude = {}, structure = true, close_quotes = false }

---@type derilex.Options
M.current = DEFAULTS

---@param options derilex.Options
function M.set(options)
  for key, value in pairs(options) do
    if DEFAULTS[key] == nil then
      error(('derilex: unknown option "%s"; see :help derilex.setup()'):format(key), 3)
    elseif type(DEFAULTS[key]) == 'table' then
      vim.validate(key, value, vim.islist, 'a list of names')
    else
      vim.validate(key, value, 'boolean')
    end
  end
  M.current = vim.tbl_extend('force', DEFAULTS, options)
end

return M
