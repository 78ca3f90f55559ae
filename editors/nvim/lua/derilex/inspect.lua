-- From a buffer to its grammar: why a token is what it is, its rule, and the grammar's error.

local buffers = require('derilex.buffers')
local document = require('derilex.document')
local server = require('derilex.server')

local M = {}

---@class derilex.Explanation
---@field text string
---@field rule? lsp.Location

---@param callback fun(explanation: derilex.Explanation, jump?: fun())
local function explain_cursor(callback)
  local open = document.get(vim.api.nvim_get_current_buf())
  if not open then
    return server.notify('no grammar colours this buffer; try :Derilex choose', vim.log.levels.WARN)
  end
  local window = vim.api.nvim_get_current_win()
  local row, column = unpack(vim.api.nvim_win_get_cursor(window))
  open:flush()
  local at = { uri = open.uri, position = { line = row - 1, character = column } }
  server.execute('derilex.explainToken', at, function(found, client)
    if not found then
      return server.notify('there is no token here', vim.log.levels.INFO)
    end
    callback(found, found.rule and function()
      vim.api.nvim_set_current_win(window)
      vim.lsp.util.show_document(found.rule, client.offset_encoding, { reuse_win = true })
    end or nil)
  end)
end

function M.why()
  explain_cursor(function(explanation, jump)
    local buf, float = vim.lsp.util.open_floating_preview(vim.split(explanation.text, '\n'), '', {
      border = 'rounded',
      title = jump and ' <CR> goes to the rule, q closes ' or ' q closes ',
      close_events = {},
    })
    local function close()
      if vim.api.nvim_win_is_valid(float) then
        vim.api.nvim_win_close(float, true)
      end
    end
    vim.wo[float].linebreak = true
    vim.api.nvim_win_set_height(float, vim.api.nvim_win_text_height(float, {}).all)
    vim.api.nvim_set_current_win(float)
    vim.api.nvim_create_autocmd('WinLeave', { buffer = buf, once = true, callback = vim.schedule_wrap(close) })
    vim.keymap.set('n', '<Esc>', close, { buffer = buf })
    if jump then
      vim.keymap.set('n', '<CR>', function()
        close()
        jump()
      end, { buffer = buf, desc = 'Go to the rule' })
    end
  end)
end

function M.rule()
  explain_cursor(function(_, jump)
    if jump then
      return jump()
    end
    server.notify('no rule matches this text', vim.log.levels.INFO)
  end)
end

function M.error()
  local grammar = buffers.grammar(0)
  if not grammar or not grammar.error then
    return server.notify('this buffer has no broken grammar', vim.log.levels.INFO)
  end
  vim.lsp.util.show_document(grammar.error.location, 'utf-8', { reuse_win = true })
  server.notify(grammar.error.message, vim.log.levels.WARN)
end

return M
