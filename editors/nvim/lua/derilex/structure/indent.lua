-- Indent by brackets: one level more after an opener, and a closer under the start of its opener's
-- statement. Elsewhere a line follows the one above.

local document = require('derilex.document')
local local_options = require('derilex.structure.local_options')

local M = {}

--- Tells 'indentexpr' to leave a line as it is.
local KEEP = -1
--- Closed pairs, and lines of strings and comments, that are followed back to a statement's start.
local HOPS = 200

---@param a lsp.Position
---@param b lsp.Position
---@return boolean
local function is_before(a, b)
  return a.line < b.line or a.line == b.line and a.character < b.character
end

---@param open derilex.Document
---@param position lsp.Position
---@return derilex.Brackets?
local function brackets_at(open, position)
  return open:request_now('derilex/brackets', { position = position }, 3000)
end

--- The line on which the statement on `line` starts: above any string or comment that runs into
--- it, and above any pair that has closed by `limit`.
---@param open derilex.Document
---@param line integer
---@param limit lsp.Position
---@return integer
local function statement_start(open, line, limit)
  for _ = 1, HOPS do
    local found = brackets_at(open, { line = line, character = 0 }) or {}
    local pair = found.enclosing
    if found.inLiteral then
      line = line - 1
    elseif pair and pair.close and is_before(pair.close.start, limit) then
      line = pair.open.start.line
    else
      break
    end
  end
  return line
end

--- Whether Neovim has just started a line with the star of a block comment, and has aligned that.
--- The server may not know: until it is closed, such a comment is unmatched text in many grammars.
---@param lnum integer
---@return boolean
local function continues_comment(lnum)
  return vim.fn.mode():find('[iR]') ~= nil
    and vim.bo.comments:find('mb:*', 1, true) ~= nil
    and vim.fn.getline(lnum):find('^%s*%* ?$') ~= nil
end

---@param buf integer The current buffer.
---@param lnum integer
---@return integer
function M.of(buf, lnum)
  local open, above = document.get(buf), vim.fn.prevnonblank(lnum - 1) - 1
  if not open or above < 0 or continues_comment(lnum) then
    return KEEP
  end
  local start = { line = lnum - 1, character = #vim.fn.getline(lnum):match('^%s*') }
  local found = brackets_at(open, start)
  local pair = found and found.enclosing
  if not found or found.inLiteral then
    return KEEP
  elseif pair and pair.close and vim.deep_equal(pair.close.start, start) then
    return vim.fn.indent(statement_start(open, pair.open.start.line, pair.open.start) + 1)
  elseif pair and pair.open.start.line == above then
    return vim.fn.indent(statement_start(open, above, pair.open.start) + 1) + vim.fn.shiftwidth()
  end
  local line = statement_start(open, above, start)
  if pair and pair.open.start.line == line then
    return vim.fn.indent(line + 1) + vim.fn.shiftwidth()
  end
  -- Outside all brackets the indent may have a meaning, so `=` does not touch it.
  local is_typing = vim.fn.mode():find('[iR]') or vim.fn.getline(lnum):find('^%s*$')
  return (pair or is_typing) and vim.fn.indent(line + 1) or KEEP
end

---@param settings derilex.Settings
---@param conventions derilex.Conventions
function M.set_up(settings, conventions)
  local has_other_indent = vim.b.did_indent or vim.bo.indentexpr ~= '' or vim.bo.cindent or vim.bo.lisp
  if has_other_indent or not local_options.is_unset('indentexpr') then
    return
  end
  local keys = { '!^F', 'o', 'O' }
  for _, pair in ipairs(conventions.brackets) do
    keys[#keys + 1] = not pair[2]:find('[,%s]') and '0=' .. pair[2] or nil
  end
  settings:set('indentexpr', "v:lua.require'derilex'.indentexpr()")
  if local_options.is_unset('indentkeys') then
    settings:set('indentkeys', table.concat(keys, ','))
  end
end

return M
