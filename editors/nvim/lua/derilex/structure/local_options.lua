-- Sets the local options of the current buffer and window, and says who set them last. The plugin
-- comes after filetype plugins and modelines, so this is how it knows to leave the user's alone.

local M = {}

local PLUGIN = vim.fs.normalize(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2)) .. '/../../../..')

---@alias derilex.Setter 'nobody'|'plugin'|'neovim'|'user'

---@param path string
---@param folder string
---@return boolean
local function is_inside(path, folder)
  -- Neovim records a script under its real path, and plugins are often installed as links.
  return vim.fs.relpath(vim.uv.fs_realpath(folder) or folder, vim.uv.fs_realpath(path) or path) ~= nil
end

--- An option that was typed on the command line has no script, and so has the setter 'nobody'.
---@param name string
---@param scope? 'global'
---@return derilex.Setter
function M.setter(name, scope)
  local id = vim.api.nvim_get_option_info2(name, { scope = scope or 'local' }).last_set_sid
  if id <= 0 then
    -- Negative ids stand for modelines, `-c` arguments and the like.
    return id == 0 and 'nobody' or 'user'
  end
  local script = vim.fn.getscriptinfo({ sid = id })[1].name
  local is_ours = is_inside(script, PLUGIN .. '/autoload') or is_inside(script, PLUGIN .. '/ftplugin')
  return is_ours and 'plugin' or is_inside(script, vim.env.VIMRUNTIME) and 'neovim' or 'user'
end

--- Whether a buffer's option merely follows the global one, or was set by the plugin.
---@param name string
---@return boolean
function M.is_unset(name)
  local setter = M.setter(name)
  local is_local_choice = setter == 'user' and M.setter(name, 'global') ~= 'user'
  return setter == 'plugin' or vim.bo[name] == vim.go[name] and not is_local_choice
end

---@param name string
---@param value string|integer
function M.set(name, value)
  vim.fn['derilex#set_local'](name, value)
end

return M
