-- Paints only what the windows of a buffer show, from range requests.

local highlights = require('derilex.highlights')

local M = {}

local NAMESPACE = vim.api.nvim_create_namespace('derilex.viewport')
--- Lines above and below a window that are painted too, so that slow scrolling shows no plain text.
local MARGIN_LINES = 20
--- Of a line with more bytes, only the visible columns are painted.
local LONG_LINE = 1000

--- From a row and column to a row and column.
---@alias derilex.Span [integer, integer, integer, integer]

--- What to call when a buffer is drawn.
---@type table<integer, fun()>
local on_draw = {}

vim.api.nvim_set_decoration_provider(NAMESPACE, {
  on_win = function(_, _, buf)
    if on_draw[buf] then
      on_draw[buf]()
    end
    return false
  end,
})

--- The part of a long line that the current window shows.
---@param lnum integer
---@param view vim.fn.winsaveview.ret
---@return derilex.Span
local function visible_part(lnum, view)
  local first, cells = view.leftcol, vim.api.nvim_win_get_width(0)
  if vim.wo.wrap then
    first, cells = lnum == view.topline and view.skipcol or 0, cells * vim.api.nvim_win_get_height(0)
  end
  local from, to = vim.fn.virtcol2col(0, lnum, first + 1), vim.fn.virtcol2col(0, lnum, first + cells + 1)
  return { lnum - 1, from - 1, lnum - 1, to }
end

--- What the current window shows, and `margin` lines around it.
---@param margin integer
---@return derilex.Span[]
local function visible_spans(margin)
  local top, bottom = vim.fn.line('w0'), vim.fn.line('w$')
  local spans, view = {}, vim.fn.winsaveview()
  -- `w$` leaves out a last line that is only partly shown.
  local lnum, last = math.max(top - margin, 1), math.min(bottom + 1 + margin, vim.fn.line('$'))
  while lnum <= last do
    local previous = spans[#spans]
    if vim.api.nvim_buf_get_offset(0, lnum) - vim.api.nvim_buf_get_offset(0, lnum - 1) > LONG_LINE then
      spans[#spans + 1] = top <= lnum and lnum <= bottom + 1 and visible_part(lnum, view) or nil
    elseif previous and previous[3] == lnum - 1 and previous[4] == 0 then
      previous[3] = lnum
    else
      spans[#spans + 1] = { lnum - 1, 0, lnum, 0 }
    end
    lnum = math.max(lnum, vim.fn.foldclosedend(lnum)) + 1
  end
  return spans
end

--- Whether the place at index `i` of span `a` is not after the one at index `j` of span `b`.
---@param a derilex.Span
---@param i 1|3
---@param b derilex.Span
---@param j 1|3
---@return boolean
local function not_after(a, i, b, j)
  return a[i] < b[j] or a[i] == b[j] and a[i + 1] <= b[j + 1]
end

--- The spans of all windows on the screen, in order and without overlap.
---@param buf integer
---@param margin integer
---@return derilex.Span[]
local function spans_of(buf, margin)
  local spans, merged = {}, {}
  for _, window in ipairs(vim.api.nvim_tabpage_list_wins(0)) do
    if vim.api.nvim_win_get_buf(window) == buf then
      vim.api.nvim_win_call(window, function()
        vim.list_extend(spans, visible_spans(margin))
      end)
    end
  end
  table.sort(spans, function(a, b)
    return not not_after(b, 1, a, 1)
  end)
  for _, span in ipairs(spans) do
    local previous = merged[#merged]
    if not previous or not not_after(span, 1, previous, 3) then
      table.insert(merged, span)
    elseif not_after(previous, 3, span, 3) then
      previous[3], previous[4] = span[3], span[4]
    end
  end
  return merged
end

---@param painted derilex.Span[]
---@param wanted derilex.Span[]
---@return boolean
local function covers(painted, wanted)
  return vim.iter(ipairs(wanted)):all(function(_, span)
    return vim.iter(ipairs(painted)):any(function(_, known)
      return not_after(known, 1, span, 1) and not_after(span, 3, known, 3)
    end)
  end)
end

---@param document derilex.Document
function M.start(document)
  local buf = document.buf
  --- The spans whose highlights are current or asked for.
  ---@type derilex.Span[]
  local painted = {}
  local unanswered = 0

  local function update()
    if unanswered > 0 or painted[1] and covers(painted, spans_of(buf, 0)) then
      return
    end
    local spans, answers = spans_of(buf, MARGIN_LINES), {}
    painted, unanswered = spans, #spans
    for _, span in ipairs(spans) do
      local from, to = { line = span[1], character = span[2] }, { line = span[3], character = span[4] }
      local range = { start = from, ['end'] = to }
      document:request('textDocument/semanticTokens/range', { range = range }, function(tokens, is_current)
        table.insert(answers, tokens and tokens.data or {})
        painted, unanswered = is_current and painted or {}, unanswered - 1
        if unanswered == 0 and painted == spans then
          vim.api.nvim_buf_clear_namespace(buf, NAMESPACE, 0, -1)
          for _, data in ipairs(answers) do
            highlights.paint(buf, NAMESPACE, document.client, data)
          end
        end
        on_draw[buf]()
      end)
    end
  end

  local function repaint()
    painted = {}
    update()
  end

  on_draw[buf] = document:soon(update)
  document:on({ 'BufWinEnter', 'CursorMoved' }, on_draw[buf])
  table.insert(document.on_change, repaint)
  table.insert(document.on_refresh, repaint)
  table.insert(document.on_close, function()
    on_draw[buf] = nil
    vim.api.nvim_buf_clear_namespace(buf, NAMESPACE, 0, -1)
  end)
  update()
end

return M
