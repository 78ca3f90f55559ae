-- 'commentstring' and 'comments'.

local local_options = require('derilex.structure.local_options')

local M = {}

--- How many more times an opener's last character may stand after it, as in `;;;` or `####`.
local REPEATS = 5

---@param text string
---@return string
local function escaped(text)
  return (text:gsub('[,\\]', '\\%0'))
end

--- The parts of 'comments' for one kind of line comment. People lengthen an opener whether or not
--- the grammar tells the forms apart, and `gq` would take the extra characters for a word.
---@param open string
---@return table<string, string> parts By opener.
local function line_parts(open)
  if open:find('%w$') then
    return { [open] = 'b:' .. escaped(open) }
  end
  local parts, last = { [open .. '!'] = 'b:' .. escaped(open) .. '!' }, vim.fn.slice(open, -1)
  -- `gq` joins any `//` line to a part that starts with `://`. The flag `l` has no other effect.
  local flags = vim.startswith(open, '//') and 'l:' or ':'
  for count = 0, REPEATS do
    parts[open .. last:rep(count)] = flags .. escaped(open .. last:rep(count))
  end
  return parts
end

--- The parts of 'comments' for one kind of block comment.
---@param open string
---@param close string
---@return table<string, string> parts By opener.
local function block_parts(open, close)
  if not (open:find('^.%*') and vim.startswith(close, '*')) then
    -- `f`: further lines repeat nothing. A closer that starts its line is not joined to the text.
    return { [open] = 'fO:' .. escaped(open), [close] = 'bfO:' .. escaped(close) }
  end
  -- As in C, each further line starts with the star that opener and closer share. After a longer
  -- opener a blank is required (`b`), or `/**/` would open a comment.
  local rest = (',mb:*,ex:%s'):format(escaped(close))
  local parts = { [open] = (#open > 2 and 's1b:' or 's1:') .. escaped(open) .. rest }
  if #open == 2 then
    parts[open .. '*'] = 's1b:' .. escaped(open) .. '*' .. rest
  end
  return parts
end

--- The value of 'comments'. Neovim takes the first part that matches, so longer openers go first.
---@param conventions derilex.Conventions
---@return string
local function leaders(conventions)
  local parts = {}
  for _, pair in ipairs(vim.list_extend(vim.list_slice(conventions.blockComments), conventions.docBlockComments)) do
    parts = vim.tbl_extend('keep', parts, block_parts(pair[1], pair[2]))
  end
  for _, open in ipairs(vim.list_extend(vim.list_slice(conventions.docLineComments), conventions.lineComments)) do
    parts = vim.tbl_extend('keep', parts, line_parts(open))
  end
  local openers = vim.tbl_keys(parts)
  table.sort(openers, function(a, b)
    return #a > #b or #a == #b and a < b
  end)
  return vim.iter(openers):map(function(open)
    return parts[open]
  end):join(',')
end

---@param settings derilex.Settings
---@param conventions derilex.Conventions
---@param grammar derilex.Grammar
function M.set_up(settings, conventions, grammar)
  local line, block = conventions.lineComments[1], conventions.blockComments[1]
  local template = line and line .. ' %s' or block and block[1] .. ' %s ' .. block[2]
  for name, value in pairs(template and { commentstring = template, comments = leaders(conventions) } or {}) do
    -- Neovim's filetype plugin knows a bundled grammar's language better, but the user's own
    -- grammar is for another language than Neovim has taken the file for.
    local overrules_neovim = grammar.source ~= 'bundled' and local_options.setter(name) == 'neovim'
    if local_options.is_unset(name) or overrules_neovim then
      settings:set(name, value)
    end
  end
end

return M
