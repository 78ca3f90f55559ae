-- Folds from the server's ranges. `vim.lsp.foldexpr()` would ask for all of them after each key;
-- these are asked for once typing has paused outside Insert mode.

local M = {}

local PAUSE_MS = 150
local FOLDEXPR = "v:lua.require'derilex'.foldexpr()"

--- What 'foldexpr' gives for each line of each buffer.
---@type table<integer, (string|integer)[]>
local levels = {}

---@param buf integer
---@param lnum integer
---@return string|integer
function M.level(buf, lnum)
  return levels[buf] and levels[buf][lnum] or 0
end

---@param ranges lsp.FoldingRange[] They nest, and no two start on one line.
---@param line_count integer
---@return (string|integer)[]
local function levels_of(ranges, line_count)
  local starts, ends, result, level = {}, {}, {}, 0
  for _, range in ipairs(ranges) do
    starts[range.startLine + 1] = true
    ends[range.endLine + 1] = (ends[range.endLine + 1] or 0) + 1
  end
  for lnum = 1, line_count do
    level = level + (starts[lnum] and 1 or 0)
    result[lnum] = starts[lnum] and '>' .. level or level
    level = level - (ends[lnum] or 0)
  end
  return result
end

--- Keeps the levels on their lines until the next answer, so that closed folds stay closed.
---@param known (string|integer)[]
---@param lnum integer Where the change starts.
---@param added integer Lines; negative if they were removed.
local function shift(known, lnum, added)
  local count, level = #known, tonumber(tostring(known[lnum - 1] or 0):match('%d+'))
  table.move(known, lnum + math.max(-added, 0), count, lnum + math.max(added, 0))
  for index = lnum, lnum + added - 1 do
    known[index] = math.min(level, tonumber(tostring(known[lnum + added] or 0):match('^%d+')) or level)
  end
  for index = count, count + added + 1, -1 do
    known[index] = nil
  end
end

--- Takes over the folds of the buffer's windows that have none, and updates those that use ours.
---@param buf integer
---@param replaced table<integer, table> What each window had before.
local function show(buf, replaced)
  for _, window in ipairs(vim.fn.win_findbuf(buf)) do
    local options = vim.wo[window][0]
    if options.foldmethod == 'manual' and not replaced[window] then
      replaced[window] = { foldmethod = 'manual', foldexpr = options.foldexpr, foldlevel = options.foldlevel }
      options.foldlevel = vim.o.foldlevelstart >= 0 and vim.o.foldlevelstart or 99
      options.foldexpr = FOLDEXPR
      options.foldmethod = 'expr'
    elseif options.foldmethod == 'expr' and options.foldexpr:find('derilex', 1, true) then
      options.foldmethod = 'expr'
    end
  end
end

---@param document derilex.Document
function M.start(document)
  -- Neovim evaluates 'foldexpr' for every line, which takes seconds in a file of megabytes.
  if document.sync then
    return
  end
  local buf, timer, replaced = document.buf, assert(vim.uv.new_timer()), {}
  local have_lines_moved = false

  local function ask()
    if not document:is_open() or vim.api.nvim_get_current_buf() == buf and vim.fn.mode():find('[iR]') then
      return
    end
    document:request('textDocument/foldingRange', {}, function(ranges, is_current)
      if not is_current then
        return timer:start(PAUSE_MS, 0, vim.schedule_wrap(ask))
      end
      -- Most edits change no fold, and an update has Neovim go through every line.
      local found = levels_of(ranges or {}, vim.api.nvim_buf_line_count(buf))
      if have_lines_moved or not vim.deep_equal(found, levels[buf]) then
        levels[buf], have_lines_moved = found, false
        show(buf, replaced)
      end
    end)
  end

  local function ask_after_pause()
    timer:start(PAUSE_MS, 0, vim.schedule_wrap(ask))
  end

  vim.api.nvim_buf_attach(buf, false, {
    on_bytes = function(_, _, _, row, column, _, old_rows, _, _, new_rows)
      if document:is_open() and levels[buf] and new_rows ~= old_rows then
        have_lines_moved = true
        shift(levels[buf], row + (column == 0 and 1 or 2), new_rows - old_rows)
      end
      return not document:is_open()
    end,
  })
  document:on('ModeChanged', function()
    return vim.v.event.old_mode:find('^[iR]') and ask_after_pause()
  end)
  document:on('BufWinEnter', function()
    show(buf, replaced)
  end)
  table.insert(document.on_change, ask_after_pause)
  table.insert(document.on_refresh, ask_after_pause)
  table.insert(document.on_close, function()
    timer:close()
    levels[buf] = nil
    for _, window in ipairs(vim.fn.win_findbuf(buf)) do
      local options = vim.wo[window][0]
      if options.foldmethod == 'expr' and options.foldexpr == FOLDEXPR and vim.go.foldexpr ~= FOLDEXPR then
        -- Folds that exist when the method becomes `manual` would stay, so they are updated first.
        options.foldmethod = 'expr'
        vim.api.nvim_win_call(window, function()
          vim.fn.foldlevel(1)
        end)
        for name, value in pairs(replaced[window] or { foldmethod = 'manual' }) do
          options[name] = value
        end
      end
    end
  end)
  ask()
end

return M
