-- Colours the fenced code in a Markdown buffer that Neovim itself highlights.

local document = require('derilex.document')
local highlights = require('derilex.highlights')
local options = require('derilex.options')
local server = require('derilex.server')

local M = {}

local NAMESPACE = vim.api.nvim_create_namespace('derilex.fences')
--- Fences are found by reading all lines after each change.
local MAX_BYTES = 512 * 1024

---@class derilex.Fence
---@field language string
---@field row integer Of its first line of code.
---@field lines string[]
---@field margins integer[] The bytes of indent and `>` before each line.

---@class derilex.Fenced
---@field answers table<string, integer[]|false> Tokens by language and code; false while asked for.
---@field is_scheduled? boolean

---@type table<integer, derilex.Fenced>
local buffers = {}

---@param buf integer
---@return derilex.Fence[]
local function find_fences(buf)
  local fences, open, margin, marker = {}, nil, '', ''
  for row, line in ipairs(vim.api.nvim_buf_get_lines(buf, 0, -1, true)) do
    local is_quoted = margin:find('>', 1, true)
    local lead = line:match(is_quoted and '^[%s>]*' or '^%s*')
    if open and is_quoted and not lead:find('>', 1, true) then
      open = nil
    end
    if not open then
      local before, run, info = line:match('^([%s>*+.)%d-]*)([`~][`~][`~]+)(.*)')
      if run and not (run:find('`') and (run .. info):find('[^`].*`')) then
        open = { language = info:match('^[%s{.]*([^%s,{}]*)'), row = row, lines = {}, margins = {} }
        margin, marker = before, run
        fences[#fences + 1] = open.language ~= '' and open or nil
      end
    elseif #lead < #margin + 4 and line:find('^' .. marker .. '+%s*$', #lead + 1) then
      open = nil
    else
      table.insert(open.margins, math.min(#lead, #margin))
      table.insert(open.lines, (line:sub(math.min(#lead, #margin) + 1):gsub('\r', ' ')))
    end
  end
  return fences
end

--- As in whole files, an excluded grammar colours nothing, and a bundled one takes over no language
--- that Neovim knows, unless asked to.
---@param found { name: string, source: string }
---@param language string
---@return boolean
local function is_wanted(found, language)
  if vim.list_contains(vim.tbl_map(vim.fn.tolower, options.current.exclude), vim.fn.tolower(found.name)) then
    return false
  end
  local names = { found.name, language, (vim.filetype.match({ filename = 'a.' .. language })) }
  return found.source ~= 'bundled'
    or vim.iter(names):any(function(name)
      return name == 'derilex' or vim.list_contains(options.current.languages, name)
    end)
    or not vim.iter(names):any(highlights.has_syntax)
end

---@param buf integer
local function paint(buf)
  local state, answers, unanswered = buffers[buf], {}, false
  local is_small = document.bytes(buf) <= MAX_BYTES
  local fences, keys = is_small and find_fences(buf) or {}, {}
  for index, fence in ipairs(fences) do
    local text = table.concat(fence.lines, '\n') .. '\n'
    local key = fence.language .. '\n' .. text
    if state.answers[key] == nil then
      state.answers[key] = false
      local params = { uri = vim.uri_from_bufnr(buf), language = fence.language, text = text }
      server.request('derilex/highlight', params, function(found)
        state.answers[key] = found and is_wanted(found, fence.language) and found.data or {}
        M.update(buf)
      end)
    end
    keys[index], answers[key], unanswered = key, state.answers[key], unanswered or not state.answers[key]
  end
  state.answers = answers
  if unanswered or fences[1] and not server.client() then
    return
  end
  vim.api.nvim_buf_clear_namespace(buf, NAMESPACE, 0, -1)
  for index, fence in ipairs(fences) do
    highlights.paint(buf, NAMESPACE, server.client(), answers[keys[index]], fence.row, fence.margins)
  end
end

---@param buf integer
function M.update(buf)
  local state = buffers[buf]
  if state and not state.is_scheduled then
    state.is_scheduled = true
    vim.schedule(function()
      state.is_scheduled = false
      return buffers[buf] == state and paint(buf)
    end)
  end
end

--- Asks about every fence again.
function M.refresh_all()
  for buf in pairs(buffers) do
    buffers[buf] = { answers = {} }
    M.update(buf)
  end
end

---@param buf integer
---@param is_on boolean
function M.enable(buf, is_on)
  if is_on and not buffers[buf] then
    buffers[buf] = { answers = {} }
    vim.api.nvim_buf_attach(buf, false, {
      on_lines = function()
        M.update(buf)
        return not buffers[buf]
      end,
      -- Without this, Neovim drops the listener when the file has changed on disk.
      on_reload = function() end,
    })
    M.update(buf)
  elseif not is_on and buffers[buf] then
    buffers[buf] = nil
    vim.api.nvim_buf_clear_namespace(buf, NAMESPACE, 0, -1)
  end
end

return M
