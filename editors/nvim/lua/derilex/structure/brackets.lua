-- `%` and the highlight of the matching bracket, by tokens: a bracket in a string or comment does
-- not count.

local local_options = require('derilex.structure.local_options')

local M = {}

---@class derilex.Pair
---@field open? lsp.Range
---@field close? lsp.Range

---@class derilex.Brackets
---@field at? derilex.Pair
---@field next? derilex.Pair
---@field enclosing? derilex.Pair
---@field inLiteral? boolean

local NAMESPACE = vim.api.nvim_create_namespace('derilex.brackets')

---@param offset? integer Added to the column.
---@return lsp.Position
local function cursor_position(offset)
  local row, column = unpack(vim.api.nvim_win_get_cursor(0))
  return { line = row - 1, character = column + (offset or 0) }
end

---@param document derilex.Document
---@return derilex.Brackets?
local function brackets_at_cursor(document)
  -- The first request has the server read all of the text. CTRL-C ends the wait.
  return document:request_now('derilex/brackets', { position = cursor_position() }, 60000)
end

--- Where Neovim's own `%` leads, for brackets inside a string or comment. It must not end on a
--- real bracket.
---@param document derilex.Document
---@param matchpairs string
---@return [integer, integer]?
local function plain_target(document, matchpairs)
  local view, ours = vim.fn.winsaveview(), vim.bo.matchpairs
  local_options.set('matchpairs', matchpairs)
  vim.cmd('silent! keepjumps normal! %')
  local_options.set('matchpairs', ours)
  local target, is_real = vim.api.nvim_win_get_cursor(0), (brackets_at_cursor(document) or {}).at
  vim.fn.winrestview(view)
  return not is_real and not vim.deep_equal(target, vim.api.nvim_win_get_cursor(0)) and target or nil
end

--- The partner of the bracket at or after the cursor.
---@param document derilex.Document
---@param matchpairs string
---@param to_end boolean Whether to go to the last character of a closing word, as an operator needs.
---@return [integer, integer]?
local function target_of(document, matchpairs, to_end)
  local found, here = brackets_at_cursor(document), cursor_position()
  local pair = found and found.next
  if not pair then
    return found and plain_target(document, matchpairs)
  elseif not pair.open or not pair.close then
    return nil
  elseif pair.open.start.line ~= here.line or pair.open['end'].character <= here.character then
    return { pair.open.start.line + 1, pair.open.start.character }
  end
  return { pair.close.start.line + 1, to_end and pair.close['end'].character - 1 or pair.close.start.character }
end

---@param document derilex.Document
---@param matchpairs string
---@param mode 'n'|'x'|'o'
local function jump(document, matchpairs, mode)
  local count = vim.v.count
  local target = count == 0 and target_of(document, matchpairs, mode ~= 'n')
  if mode == 'o' and (target or count > 0) then
    vim.cmd.normal({ target and 'v' or 'V', bang = true })
  end
  if count > 0 then
    vim.cmd.normal({ count .. '%', bang = true })
  elseif target then
    vim.cmd("normal! m'")
    vim.api.nvim_win_set_cursor(0, target)
    if mode == 'n' and vim.o.foldopen:find('percent') then
      vim.cmd('normal! zv')
    end
  end
end

--- Does the work of Neovim's matchparen plugin, while that is turned on.
---@param settings derilex.Settings
---@param document derilex.Document
local function highlight_pairs(settings, document)
  local buf, asked = document.buf, 0
  local function clear()
    asked = asked + 1
    vim.api.nvim_buf_clear_namespace(buf, NAMESPACE, 0, -1)
  end

  ---@param offset 0|-1 In Insert mode, the character before the cursor is tried second.
  local function ask(offset)
    asked = asked + 1
    local number, position = asked, cursor_position(offset)
    document:request('derilex/brackets', { position = position }, function(found)
      local pair = found and found.at or {}
      local can_look_back = offset == 0 and position.character > 0 and vim.fn.mode():find('[iR]')
      if number ~= asked then
        return
      elseif can_look_back and not (pair.open or pair.close) then
        return ask(-1)
      end
      clear()
      for _, range in ipairs(pair.open and pair.close and { pair.open, pair.close } or {}) do
        vim.api.nvim_buf_set_extmark(buf, NAMESPACE, range.start.line, range.start.character, {
          end_col = range['end'].character,
          hl_group = 'MatchParen',
          strict = false,
        })
      end
    end)
  end

  local group = vim.api.nvim_create_augroup('derilex.brackets.' .. buf, {})
  -- The wait lets the request for the key's colours go first.
  local timer = assert(vim.uv.new_timer())
  local update = vim.schedule_wrap(function()
    if not timer:is_closing() and vim.api.nvim_get_current_buf() == buf then
      local is_on = vim.fn.exists('#matchparen#CursorMoved') == 1
      return is_on and ask(0) or not is_on and clear()
    end
  end)
  vim.api.nvim_create_autocmd({ 'CursorMoved', 'CursorMovedI', 'TextChanged', 'TextChangedI', 'WinEnter' }, {
    group = group,
    buffer = buf,
    callback = function()
      timer:start(10, 0, update)
    end,
  })
  vim.api.nvim_create_autocmd({ 'WinLeave', 'BufLeave' }, { group = group, buffer = buf, callback = clear })
  settings:on_undo(function()
    vim.api.nvim_del_augroup_by_id(group)
    timer:close()
    clear()
  end)
  update()
end

---@return string[]
local function current_matchpairs()
  return vim.split(vim.bo.matchpairs, ',', { trimempty = true })
end

--- The value of 'matchpairs' with the pairs that the plugin has removed from it.
---@param removed string[]
---@return string
local function matchpairs_with(removed)
  local others = vim.tbl_filter(function(pair)
    return not vim.list_contains(removed, pair)
  end, current_matchpairs())
  return table.concat(vim.list_extend(vim.list_slice(removed), others), ',')
end

--- Takes the grammar's brackets out of 'matchpairs', since Neovim's own highlight pairs whatever is
--- in there, wherever it stands.
---@param settings derilex.Settings
---@param conventions derilex.Conventions
---@return string[] removed
local function remove_matchpairs(settings, conventions)
  local removed, kept = {}, {}
  for _, pair in ipairs(current_matchpairs()) do
    local is_bracket = vim.iter(conventions.brackets):any(function(bracket)
      return pair == bracket[1] .. ':' .. bracket[2]
    end)
    table.insert(is_bracket and removed or kept, pair)
  end
  local_options.set('matchpairs', table.concat(kept, ','))
  settings:on_undo(function()
    local_options.set('matchpairs', matchpairs_with(removed))
  end)
  return removed
end

---@param settings derilex.Settings
---@param document derilex.Document
---@param conventions derilex.Conventions
function M.set_up(settings, document, conventions)
  -- A filetype plugin's `b:match_words`, or another plugin's `%`, knows more than brackets.
  local key = settings.mapping('n', '%')
  if vim.b.match_words or next(key) and not (key.rhs or ''):find('^<Plug>%(Matchit') then
    return
  end
  local removed = remove_matchpairs(settings, conventions)
  for _, mode in ipairs({ 'n', 'x', 'o' }) do
    settings:map(mode, '%', function()
      jump(document, matchpairs_with(removed), mode)
    end, { desc = 'Go to the matching bracket' })
  end
  highlight_pairs(settings, document)
end

return M
