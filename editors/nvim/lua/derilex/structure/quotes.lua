-- Closes a quote as it is typed, for users who have no plugin that does.

local M = {}

--- Moves the cursor without ending the undo step or the repeatable insert.
local LEFT, RIGHT = vim.keycode('<C-g>U<Left>'), vim.keycode('<C-g>U<Right>')

--- Whether `text`, the line up to the cursor, ends inside a string or comment that starts in it.
---@param text string
---@param conventions derilex.Conventions
---@return boolean
local function is_in_literal(text, conventions)
  local closer, at = nil, 1
  local function skip(delimiter)
    local is_here = text:sub(at, at + #delimiter - 1) == delimiter
    at = at + (is_here and #delimiter or 0)
    return is_here
  end
  local delimited = vim.list_extend(vim.deepcopy(conventions.blockComments), conventions.quotes)
  while at <= #text do
    local from = at
    if closer then
      closer = not skip(closer) and closer or nil
    else
      closer = (vim.iter(ipairs(delimited)):map(function(_, pair)
        return skip(pair[1]) and pair[2] or nil
      end):next())
      if not closer and vim.iter(conventions.lineComments):any(skip) then
        return true
      end
    end
    if at == from then
      at = at + (text:sub(at, at) == '\\' and 2 or 1)
    end
  end
  return closer ~= nil
end

---@param typed string
---@param pair [string, string]
---@param conventions derilex.Conventions
---@return string text, string? motion
local function keys_for(typed, pair, conventions)
  local line, column = vim.api.nvim_get_current_line(), vim.api.nvim_win_get_cursor(0)[2]
  local before, after = line:sub(1, column), line:sub(column + 1)
  if is_in_literal(before, conventions) then
    local is_escaped = #before:match('\\*$') % 2 == 1
    if typed == pair[2] and vim.startswith(after, typed) and not is_escaped then
      return '', RIGHT
    end
    return typed
  elseif typed ~= pair[1] or vim.endswith(before, pair[2]) or before:find('%w$') or after:find('^%w') then
    return typed
  end
  return typed .. pair[2], LEFT
end

---@param settings derilex.Settings
---@param conventions derilex.Conventions
function M.set_up(settings, conventions)
  for _, pair in ipairs(conventions.quotes) do
    local is_one_key_each = vim.fn.strchars(pair[1] .. pair[2]) == 2
    for _, key in ipairs(is_one_key_each and pair or {}) do
      if not next(settings.mapping('i', key)) then
        settings:map('i', key, function()
          -- An expression mapping could be evaluated before the keys ahead of it are inserted.
          local text, motion = keys_for(key, pair, conventions)
          vim.api.nvim_feedkeys(motion or '', 'in', false)
          vim.api.nvim_feedkeys(text, 'in', true)
        end, { desc = 'Close the quote' })
      end
    end
  end
end

return M
