-- The one server of this Neovim. It starts on first use, before any buffer is attached, since it
-- is the one that knows which buffers to attach. If it stops, the next use starts another.

local binary = require('derilex.binary')
local options = require('derilex.options')
local quirks = require('derilex.quirks')

local M = {}

--- How long a server has to end by itself.
local EXIT_MS = 2000
--- How long Neovim is held up for a server that does not answer.
local WAIT_MS = 5000

---@type vim.lsp.Client?
local client
---@type fun(client: vim.lsp.Client)[]
local waiting = {}
--- Whether the user has been told that it cannot be started.
local failed = false

--- Says whether the answers have come for which a wait was given up.
---@type (fun(): boolean)?
local has_caught_up

--- The settings that the running server has.
---@type table?
local settings_sent

--- What the rest of the plugin does when the server starts, stops or speaks.
---@class derilex.Hooks
---@field started fun(client: vim.lsp.Client)
---@field stopped fun(client_id: integer)
---@field language_id fun(buf: integer): string
---@field handlers table<string, lsp.Handler>
M.hooks = { handlers = {} }

---@param message string
---@param level? integer
function M.notify(message, level)
  vim.notify('derilex: ' .. message, level or vim.log.levels.ERROR)
end

--- The client, if it is ready for requests.
---@return vim.lsp.Client?
function M.client()
  return client and client.initialized and not client:is_stopped() and client or nil
end

---@param config vim.lsp.ClientConfig
---@param name string
---@param callback function Runs before the user's own.
local function add_callback(config, name, callback)
  local theirs = config[name]
  config[name] = vim.list_extend({ callback }, type(theirs) == 'table' and theirs or { theirs })
end

---@return table
local function settings()
  return {
    contributed = vim.api.nvim_get_runtime_file('derilex/', true),
    exclude = options.current.exclude,
    bundledDiagnostics = options.current.languages,
  }
end

--- Tells the server of options and runtime path entries that have changed.
function M.configure()
  local wanted = M.client() and settings()
  if wanted and not vim.deep_equal(wanted, settings_sent) then
    settings_sent = wanted
    client:notify('derilex/configure', wanted)
  end
end

--- Anyone may start a client from the config that this is part of, as `:lsp restart` does.
---@param ready vim.lsp.Client
local function on_init(ready)
  client, settings_sent = ready, nil
  quirks.hide_carriage_returns(ready)
  quirks.offer_authoring_in_grammars_only(ready)
  M.configure()
  M.hooks.started(ready)
  local callbacks = waiting
  waiting = {}
  for _, callback in ipairs(callbacks) do
    callback(ready)
  end
end

---@return vim.lsp.Client?
local function start()
  local config = vim.deepcopy(vim.lsp.config.derilex)
  if type(config.cmd) == 'table' then
    config.cmd[1] = binary.find()
    if not config.cmd[1] then
      return M.notify(binary.missing())
    end
  end
  config.root_dir = nil
  config.get_language_id = config.get_language_id or M.hooks.language_id
  config.handlers = vim.tbl_extend('force', config.handlers or {}, M.hooks.handlers)
  config.init_options = vim.tbl_extend('keep', config.init_options or {}, { bundledSources = true })
  config.capabilities = vim.tbl_deep_extend('force', config.capabilities or {}, quirks.CAPABILITIES)
  add_callback(config, 'on_init', on_init)
  add_callback(config, 'on_exit', vim.schedule_wrap(function(_, _, id)
    M.hooks.stopped(id)
  end))
  local id = vim.lsp.start(config, { attach = false })
  return id and vim.lsp.get_client_by_id(id)
end

--- Calls back once the server is ready, and never if it cannot be started.
---@param callback fun(client: vim.lsp.Client)
local function when_ready(callback)
  if M.client() then
    return callback(client)
  end
  if not failed and (not client or client:is_stopped()) then
    client, waiting = start(), {}
    failed = not client
  end
  if client then
    table.insert(waiting, callback)
  end
end

--- Starts the server if need be, and holds Neovim up until `is_done`, the server's end or CTRL-C.
--- A server that is too slow is not waited for again until it has caught up.
---@param is_done fun(): boolean
function M.wait(is_done)
  if has_caught_up and not has_caught_up() then
    return
  end
  when_ready(function() end)
  local awaited = client
  local function is_over()
    return not awaited or awaited:is_stopped() or is_done()
  end
  -- Scheduled work runs meanwhile. If it goes to another window, this comes back.
  vim.api.nvim_win_call(0, function()
    has_caught_up = not vim.wait(WAIT_MS, is_over) and is_over or nil
  end)
end

--- Waits for the result, which is nil after an error or if it takes too long.
---@param method string
---@param params table
---@return any
function M.request_now(method, params)
  local is_done, answer = false, nil
  local function finish(result)
    is_done, answer = true, result
  end
  M.request(method, params, finish, finish)
  M.wait(function()
    return is_done
  end)
  return answer
end

--- Calls back with the result; an error is shown to the user instead.
---@param method string
---@param params table
---@param callback? fun(result: any, client: vim.lsp.Client)
---@param on_error? fun()
function M.request(method, params, callback, on_error)
  when_ready(function(ready)
    ready:request(method, params, function(err, result)
      if ready:is_stopped() then
        return
      elseif err then
        M.notify(err.message)
        return on_error and on_error()
      end
      return callback and callback(quirks.without_nulls(result), ready)
    end)
  end)
end

---@param command string
---@param argument table
---@param callback fun(result: any, client: vim.lsp.Client)
function M.execute(command, argument, callback)
  M.request('workspace/executeCommand', { command = command, arguments = { argument } }, callback)
end

--- Asks first, since Neovim on Windows reports a server that it has killed as one that has failed.
function M.stop()
  local old = client
  if old then
    old:stop()
    vim.defer_fn(function()
      return old.rpc.is_closing() or old.rpc.terminate()
    end, EXIT_MS)
  end
end

--- Has the next use try to start the server again, and say so again if it cannot.
function M.retry()
  failed = false
end

return M
