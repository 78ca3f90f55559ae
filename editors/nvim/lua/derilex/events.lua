-- Connects the events of Neovim and the server to the rest of the plugin.

local buffers = require('derilex.buffers')
local diff = require('derilex.diff')
local document = require('derilex.document')
local fences = require('derilex.fences')
local filetype = require('derilex.filetype')
local server = require('derilex.server')

local M = {}

--- The handler that the user has for a method, or else Neovim's.
---@param method string
---@return lsp.Handler
local function usual_handler(method)
  return (vim.lsp.config.derilex.handlers or {})[method] or vim.lsp.handlers[method]
end

local function listen_to_server()
  local hooks = server.hooks
  hooks.language_id = filetype.language_id
  function hooks.started()
    buffers.server_started()
    fences.refresh_all()
  end
  function hooks.stopped(client_id)
    for _, buf in ipairs(vim.api.nvim_list_bufs()) do
      document.close(buf, client_id)
      if not vim.lsp.is_enabled('derilex') then
        fences.enable(buf, false)
      end
    end
  end
  hooks.handlers = {
    ['derilex/grammarsChanged'] = buffers.review_all,
    ['derilex/highlightsChanged'] = fences.refresh_all,
    ['textDocument/publishDiagnostics'] = function(err, published, ...)
      if not document.take_diagnostics(published) then
        usual_handler('textDocument/publishDiagnostics')(err, published, ...)
      end
    end,
    ['workspace/semanticTokens/refresh'] = function(...)
      document.refresh_all()
      return usual_handler('workspace/semanticTokens/refresh')(...)
    end,
  }
end

--- Fills a `derilex://` buffer with the text of a bundled grammar.
---@param buf integer
local function read_bundled(buf)
  local content = server.request_now('workspace/textDocumentContent', { uri = vim.uri_from_bufnr(buf) })
  vim.bo[buf].modifiable = true
  vim.api.nvim_buf_set_lines(buf, 0, -1, true, vim.split(content and content.text:gsub('\n$', '') or '', '\n'))
  vim.bo[buf].buftype, vim.bo[buf].swapfile, vim.bo[buf].modifiable = 'nofile', false, false
  vim.bo[buf].filetype = 'derilex'
  buffers.review(buf)
end

function M.listen()
  listen_to_server()
  local group = vim.api.nvim_create_augroup('derilex', {})
  local function on(events, action, pattern)
    vim.api.nvim_create_autocmd(events, {
      group = group,
      pattern = pattern,
      nested = true,
      callback = function(event)
        action(event.buf)
      end,
    })
  end
  -- A file whose extension Neovim does not know has no FileType event.
  on({ 'BufReadPost', 'BufNewFile', 'BufFilePost', 'BufWritePost' }, buffers.review)
  on({ 'TextChanged', 'InsertLeave' }, buffers.review_if_first_line_changed)
  on({ 'BufReadPre', 'BufUnload' }, function(buf)
    buffers.close(buf)
    filetype.note_reading(buf)
  end)
  -- The server knows a document by its name and language, so it must be opened again.
  on('BufFilePre', function(buf)
    buffers.close(buf)
    buffers.unpin(buf)
    filetype.set(buf, nil)
  end)
  on('FileType', function(buf)
    if filetype.note_setting(buf) then
      buffers.close(buf)
      buffers.review(buf)
    end
  end)
  on('BufWipeout', buffers.forget)
  on('BufReadCmd', read_bundled, 'derilex://*')
  on({ 'DiffUpdated', 'BufWinEnter' }, function(buf)
    for _, side in ipairs(vim.wo.diff and { buf, unpack(diff.others(buf)) } or {}) do
      if not document.get(side) then
        buffers.review(side)
      end
    end
  end)
  -- `:packadd` changes the runtime path without an OptionSet event.
  local configure = vim.schedule_wrap(server.configure)
  on('OptionSet', configure, 'runtimepath')
  on('CmdlineLeave', configure, ':')

  -- Files that were opened before the plugin was loaded.
  for _, buf in ipairs(vim.api.nvim_list_bufs()) do
    if vim.api.nvim_buf_is_loaded(buf) and not filetype.is_known(buf) and vim.fn.bufname(buf):find('%.dlx$') then
      vim.bo[buf].filetype = 'derilex'
    end
  end
  buffers.review_all()
end

return M
