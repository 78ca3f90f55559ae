-- "Why this token?": shows the server's explanation as plain text, and jumps to the rule.

local buffers = require('derilex.buffers')
local server = require('derilex.server')

local M = {}

---@class derilex.Explanation
---@field text string
---@field rule? lsp.Location

---@param callback fun(explanation: derilex.Explanation, jump?: fun())
local function explain_cursor(callback)
  local client = server.client()
  if not client or not buffers.grammar(0) then
    return server.notify('no grammar colours this buffer; try :Derilex choose', vim.log.levels.WARN)
  end
  local window = vim.api.nvim_get_current_win()
  local at = vim.lsp.util.make_position_params(window, client.offset_encoding)
  server.execute('derilex.explainToken', { uri = at.textDocument.uri, position = at.position }, function(found)
    if not found then
      return server.notify('there is no token here', vim.log.levels.INFO)
    end
    callback(found, type(found.rule) == 'table' and function()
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
    server.notify('this text is unmatched, or its grammar is bundled', vim.log.levels.INFO)
  end)
end

return M
