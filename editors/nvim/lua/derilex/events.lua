-- Connects the events of Neovim and the server to the rest of the plugin.

local buffers = require('derilex.buffers')
local diff = require('derilex.diff')
local document = require('derilex.document')
local fences = require('derilex.fences')
local filetype = require('derilex.filetype')
local folds = require('derilex.structure.folds')
local quirks = require('derilex.quirks')
local selection = require('derilex.selection')
local server = require('derilex.server')
local tokens = require('derilex.tokens')

local M = {}

--- How long after a server's end its folds are kept.
local RESTART_MS = 3000

--- The handler that the user has for a method, or else Neovim's.
---@param method string
---@return lsp.Handler
local function usual_handler(method)
  return (vim.lsp.config.derilex.handlers or {})[method] or vim.lsp.handlers[method]
end

local function listen_to_server()
  local hooks = server.hooks
  hooks.language_id = filetype.language_id
  function hooks.started(client)
    tokens.filter_requests(client)
    selection.forget_pins()
    buffers.review_all()
    fences.refresh_all()
  end
  function hooks.stopped(client_id)
    for _, buf in ipairs(vim.api.nvim_list_bufs()) do
      document.close(buf, client_id)
      if not vim.lsp.is_enabled('derilex') then
        fences.enable(buf, false)
      end
    end
    -- Closed folds are to stay closed if another server follows, as after `:lsp restart`.
    vim.defer_fn(function()
      vim.iter(vim.api.nvim_list_bufs()):each(buffers.update_windows_if_settled)
    end, vim.lsp.is_enabled('derilex') and RESTART_MS or 0)
  end
  hooks.handlers = {
    ['derilex/grammarsChanged'] = buffers.review_all,
    ['derilex/highlightsChanged'] = fences.refresh_all,
    ['textDocument/publishDiagnostics'] = function(err, published, ...)
      if not document.take_diagnostics(quirks.without_nulls(published)) then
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

--- The event of each buffer's latest detection. Work that an earlier one has scheduled is dropped.
---@type table<integer, table>
local latest = setmetatable({}, { __mode = 'v' })

---@param buf integer
local function finish_reading(buf)
  if vim.api.nvim_buf_is_loaded(buf) then
    filetype.note_read(buf)
    buffers.update_windows_if_settled(buf)
  end
end

--- Sets a file up as the last step of filetype detection: after every `ftdetect` script, and before
--- modelines and the commands that follow `:edit`.
local function join_filetype_detection()
  local group, desc = vim.api.nvim_create_augroup('filetypedetect', { clear = false }), 'derilex'
  for _, earlier in ipairs(vim.api.nvim_get_autocmds({ group = group, event = 'BufNewFile', pattern = '*' })) do
    if earlier.desc == desc then
      vim.api.nvim_del_autocmd(earlier.id)
    end
  end
  vim.api.nvim_create_autocmd({ 'BufReadPost', 'BufNewFile' }, {
    group = group,
    desc = desc,
    nested = true,
    callback = function(event)
      latest[event.buf] = event
      filetype.note_detection(event.buf)
      buffers.close(event.buf)
      buffers.review(event.buf)
      buffers.wait_for_review(event.buf)
      -- No BufWinEnter follows `:filetype detect`, or the loading of a buffer that stays hidden.
      vim.schedule(function()
        return latest[event.buf] == event and finish_reading(event.buf)
      end)
    end,
  })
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
  join_filetype_detection()
  -- Neovim's detection is set up later than the plugin if `init.lua` has loaded that.
  on('SourcePost', join_filetype_detection, 'filetype.lua')
  on('BufReadPre', function(buf)
    buffers.close(buf)
    filetype.note_reading(buf)
  end)
  on({ 'BufReadPost', 'BufNewFile' }, function(buf)
    -- After `:filetype off` there is no detection to join.
    return not vim.g.did_load_filetypes and buffers.review(buf)
  end)
  on({ 'BufFilePost', 'BufWritePost' }, buffers.review)
  on('BufWinEnter', function(buf)
    finish_reading(buf)
    if not document.get(buf) then
      buffers.wait_for_review(buf)
    end
  end)
  on({ 'TextChanged', 'InsertLeave' }, function(buf)
    return selection.has_first_line_changed(buf) and buffers.review(buf)
  end)
  -- The server knows a document by its name and language, so it must be opened again.
  on('BufFilePre', function(buf)
    buffers.close(buf)
    filetype.set(buf, nil)
  end)
  on('FileType', function(buf)
    local is_change = filetype.is_watched(buf)
    if filetype.note_setting(buf) then
      buffers.close(buf)
      buffers.review(buf)
      return is_change and buffers.wait_for_review(buf)
    end
  end)
  on('BufUnload', buffers.close)
  on('BufWipeout', function(buf)
    selection.forget(buf)
    filetype.forget(buf)
    folds.forget(buf)
  end)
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
    if vim.api.nvim_buf_is_loaded(buf) and vim.fn.bufname(buf):find('%.dlx$') and not filetype.is_known(buf) then
      filetype.forget(buf)
      vim.bo[buf].filetype = 'derilex'
    end
  end
  buffers.review_all()
end

return M
