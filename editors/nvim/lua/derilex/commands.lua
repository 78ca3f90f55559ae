-- The subcommands of `:Derilex`.

local binary = require('derilex.binary')
local buffers = require('derilex.buffers')
local inspect = require('derilex.inspect')
local selection = require('derilex.selection')
local server = require('derilex.server')

local M = {}

local AUTOMATIC, NONE = '(automatic)', '(none)'

--- The names that can be chosen: the first grammar of a name hides later ones.
---@param grammars derilex.Grammar[]
---@return string[] names, table<string, string> sources
local function choices(grammars)
  local names, sources = {}, {}
  for _, grammar in ipairs(grammars) do
    if not sources[grammar.name] then
      sources[grammar.name] = grammar.source
      table.insert(names, grammar.name)
    end
  end
  vim.list_extend(names, { AUTOMATIC, NONE })
  return names, sources
end

---@param name? string
local function choose(name)
  local buf = vim.api.nvim_get_current_buf()
  server.request('derilex/grammars', { uri = selection.uri(buf) }, function(grammars)
    local names, sources = choices(grammars)
    local function use(choice)
      if not choice or not vim.api.nvim_buf_is_loaded(buf) then
        return
      elseif not vim.list_contains(names, choice) then
        return server.notify(('no grammar "%s"; there are %s'):format(choice, table.concat(names, ', ')))
      end
      if choice == AUTOMATIC then
        selection.choose(buf, nil)
      else
        selection.choose(buf, choice ~= NONE and choice)
      end
      buffers.review(buf)
    end
    if name then
      return use(name)
    end
    vim.ui.select(names, {
      prompt = 'Grammar for this buffer',
      format_item = function(item)
        return sources[item] and ('%s (%s)'):format(item, sources[item]) or item
      end,
    }, use)
  end)
end

---@param name? string
local function new(name)
  if not name then
    return vim.ui.input({ prompt = 'Name of the language: ' }, function(typed)
      if typed and typed ~= '' then
        new(typed)
      end
    end)
  end
  local program = binary.find()
  if not program then
    return server.notify(binary.missing())
  end
  local done = vim.system({ program, 'new', '--', name }, { text = true }):wait()
  if done.code ~= 0 then
    return server.notify(vim.trim(done.stderr))
  end
  local in_use = vim.api.nvim_buf_get_name(0) ~= '' or vim.bo.modified
  vim.cmd((in_use and 'vsplit ' or 'edit ') .. vim.fn.fnameescape(vim.trim(done.stdout)))
end

local function log()
  vim.cmd('split + ' .. vim.fn.fnameescape(vim.lsp.log.get_filename()))
end

---@type table<string, fun(argument?: string)>
local SUBCOMMANDS = {
  choose = choose,
  error = inspect.error,
  log = log,
  new = new,
  restart = buffers.restart,
  rule = inspect.rule,
  why = inspect.why,
}

local NAMES = vim.fn.sort(vim.tbl_keys(SUBCOMMANDS))

---@param words string[]
function M.run(words)
  local subcommand = SUBCOMMANDS[words[1]]
  if not subcommand then
    return server.notify(('no subcommand "%s"; there are %s'):format(words[1], table.concat(NAMES, ', ')))
  end
  server.retry()
  subcommand(words[2] and table.concat(words, ' ', 2))
end

---@param lead string The word being typed.
---@param line string
---@return string[]
function M.complete(lead, line)
  local subcommand, client = line:match('Der%a*%s+(%S+)%s'), server.client()
  local words = subcommand and {} or NAMES
  if subcommand == 'choose' and client then
    local params = { uri = selection.uri(vim.api.nvim_get_current_buf()) }
    local reply = client:request_sync('derilex/grammars', params, 1000, 0)
    words = choices(reply and reply.result or {})
  end
  return vim.tbl_filter(function(word)
    return vim.startswith(word, lead)
  end, words)
end

return M
