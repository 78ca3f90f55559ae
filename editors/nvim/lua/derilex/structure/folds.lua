-- Folds from the server's ranges. `vim.lsp.foldexpr()` would ask for all of them after each key;
-- these are asked for once typing has paused outside Insert mode.

local documents = require('derilex.document')
local fold_windows = require('derilex.structure.fold_windows')

local M = {}

local PAUSE_MS = 150

--- What 'foldexpr' gives for each line of each buffer.
---@type table<integer, (string|integer)[]>
local levels = {}

--- The buffers whose levels are being kept current.
---@type table<integer, true>
local is_folded = {}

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

---@param document derilex.Document
function M.start(document)
  -- Neovim evaluates 'foldexpr' for every line, which takes seconds in a file of megabytes.
  if documents.bytes(document.buf) > documents.OWN_SYNC_BYTES then
    return
  end
  local buf, timer = document.buf, assert(vim.uv.new_timer())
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
        fold_windows.refold(buf)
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
    -- Without this, Neovim drops the listener when the file has changed on disk.
    on_reload = function() end,
  })
  document:on('ModeChanged', function()
    return vim.v.event.old_mode:find('^[iR]') and ask_after_pause()
  end)
  table.insert(document.on_change, ask_after_pause)
  table.insert(document.on_refresh, ask_after_pause)
  table.insert(document.on_close, function()
    timer:close()
    is_folded[buf] = nil
  end)
  is_folded[buf] = true
  ask()
end

--- Takes or gives back the buffer's windows. Until this is called, a buffer that was closed keeps
--- its folds: it is often opened again at once, and closed folds are then to stay closed.
---@param buf integer
function M.update_windows(buf)
  if is_folded[buf] then
    return fold_windows.take(buf)
  end
  fold_windows.give_back(buf)
  if levels[buf] then
    levels[buf] = nil
    fold_windows.refold(buf)
  end
end

---@param buf integer
function M.forget(buf)
  levels[buf] = nil
end

return M
