-- The one server of this Neovim. It starts on first use, before any buffer is attached, since it
-- is the one that knows which buffers to attach. Once it has failed it stays down until a restart.

local quirks = require('derilex.quirks')

local M = {}

---@type vim.lsp.Client?
local client
---@type fun(client: vim.lsp.Client)[]
local waiting = {}
local failed = false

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
    ['derilex/grammarsChanged'] = function()
      vim.api.nvim_exec_autocmds('User', { group = 'derilex', pattern = 'DerilexGrammarsChanged' })
    end,
  })
  add_callback(config, 'on_init', function(ready)
    quirks.hide_carriage_returns(ready)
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
function M.when_ready(callback)
  if M.client() then
    return callback(client)
  end
  if not client and not failed then
    client = start()
    failed = not client
  end
  if client and not client:is_stopped() then
    table.insert(waiting, callback)
  end
end

--- Calls back with the result; an error is shown to the user instead.
---@param method string
---@param params table
---@param callback fun(result: any, client: vim.lsp.Client)
function M.request(method, params, callback)
  M.when_ready(function(ready)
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

--- Whether it was started, or could not be, and is gone.
---@return boolean
function M.is_down()
  return failed or client ~= nil and client:is_stopped()
end

--- Stops the server. The next request starts a new one.
function M.reset()
  if client then
    client:stop(true)
  end
  client, waiting, failed = nil, {}, false
end

return M
