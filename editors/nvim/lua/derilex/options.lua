-- What the user has passed to `setup()`.

local M = {}

---@class derilex.Options
---@field languages? string[] Filetypes or bundled grammars to colour although Neovim highlights them.
---@field exclude? string[] Grammars that colour no fence, and a file only when chosen for it.
---@field structure? boolean Whether to set up comments, `%`, indent, folds and `gO`.
---@field brackets? boolean Whether `%` and the highlight of the matching bracket go by tokens.
---@field indent? boolean Whether to indent by brackets.
---@field folds? boolean Whether to fold.
---@field close_quotes? boolean Whether typing a quote also inserts its closer.

local DEFAULTS = {
  languages = {},
  exclude = {},
  structure = true,
  brackets = true,
  indent = true,
  folds = true,
  close_quotes = false,
}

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
