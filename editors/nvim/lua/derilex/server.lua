-- The one server of this Neovim. It starts on first use, before any buffer is attached, since it
-- is the one that knows which buffers to attach. If it stops, the next use starts another.

local quirks = require('derilex.quirks')

local M = {}

---@type vim.lsp.Client?
local client
---@type fun(client: vim.lsp.Client)[]
local waiting = {}
--- Whether the user has been told that it cannot be started.
local failed = false

---@type table<'started'|'grammars_changed', fun()>
M.on = {}

---@param message string
---@param level? integer
function M.notify(message, level)
  vim.notify('derilex: ' .. message, level or vim.log.levels.ERROR)
end

---@return string
function M.binary()
  local cmd = vim.lsp.config.derilex.cmd
  return type(cmd) == 'table' and cmd[1] or 'derilex'
end

--- What to tell a user whose binary cannot be found.
---@return string
function M.missing()
  return ('cannot find "%s". Run `cargo install --locked --path server` in its repository, then :Derilex restart')
    :format(M.binary())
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

local function start()
  local config = vim.deepcopy(vim.lsp.config.derilex)
  if type(config.cmd) == 'table' and vim.fn.executable(config.cmd[1]) == 0 then
    M.notify(M.missing())
    return nil
  end
  config.root_dir = nil
  config.handlers = vim.tbl_extend('force', config.handlers or {}, {
    ['derilex/grammarsChanged'] = M.on.grammars_changed,
  })
  add_callback(config, 'on_init', function(ready)
    quirks.hide_carriage_returns(ready)
    M.on.started()
    local callbacks = waiting
    waiting = {}
    for _, callback in ipairs(callbacks) do
      callback(ready)
    end
  end)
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

--- Calls back with the result; an error is shown to the user instead.
---@param method string
---@param params table
---@param callback fun(result: any, client: vim.lsp.Client)
function M.request(method, params, callback)
  when_ready(function(ready)
    ready:request(method, params, function(err, result)
      if ready:is_stopped() then
        return
      elseif err then
        return M.notify(err.message)
      end
      callback(result, ready)
    end)
  end)
end

---@param command string
---@param argument table
---@param callback fun(result: any, client: vim.lsp.Client)
function M.execute(command, argument, callback)
  M.request('workspace/executeCommand', { command = command, arguments = { argument } }, callback)
end

function M.stop()
  if client then
    client:stop(true)
  end
end

--- Has the next use try to start the server again, and say so again if it cannot.
function M.retry()
  failed = false
end

return M
