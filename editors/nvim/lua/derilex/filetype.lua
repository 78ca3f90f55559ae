-- Gives a buffer its grammar's name as the filetype, where Neovim has found none.

local M = {}

---@class derilex.Filetype
---@field given? string The filetype that the plugin has set.
---@field original? string The one before that.
---@field settings? integer How often others have set one since the file was read.

---@type table<integer, derilex.Filetype>
local states = vim.defaulttable(function()
  return {}
end)

--- The buffer whose filetype the plugin is setting.
---@type integer?
local setting

---@param buf integer
---@return boolean
local function is_given(buf)
  return states[buf].given == vim.bo[buf].filetype
end

--- Whether Neovim knows what the buffer is. It calls any unknown file with a `#` line near its top
--- `conf`, as a fallback that other detection is meant to replace.
---@param buf integer
---@return boolean
function M.is_known(buf)
  local filetype = vim.bo[buf].filetype
  local is_fallback = filetype == 'conf'
    and (states[buf].settings or 0) <= 1
    and not vim.endswith(vim.api.nvim_buf_get_name(buf), '.conf')
    and not vim.filetype.match({ buf = buf })
  return filetype ~= '' and not is_fallback and not is_given(buf)
end

--- The filetype that the buffer would have without the plugin. The server must not hear the given
--- one: the grammar would then go on serving the buffer by that name, whatever its `files` say.
---@param buf integer
---@return string
function M.language_id(buf)
  return is_given(buf) and states[buf].original or vim.bo[buf].filetype
end

---@param buf integer
---@param name? string A grammar's name. Nil asks for the original filetype.
---@return string
function M.wanted(buf, name)
  return name and not M.is_known(buf) and name:gsub('[^%w_-]', '_') or M.language_id(buf)
end

---@param buf integer
---@param name? string
function M.set(buf, name)
  local state, filetype, original = states[buf], M.wanted(buf, name), M.language_id(buf)
  if filetype ~= vim.bo[buf].filetype then
    state.given, state.original = name and filetype, original
    setting = buf
    local ok, problem = pcall(vim.api.nvim_set_option_value, 'filetype', filetype, { buf = buf })
    setting = nil
    if not ok then
      vim.notify(problem, vim.log.levels.ERROR)
    end
  end
end

--- To be called on FileType. Says whether someone other than the plugin has set it.
---@param buf integer
---@return boolean
function M.note_setting(buf)
  if setting ~= buf and not is_given(buf) then
    states[buf] = { settings = (states[buf].settings or 0) + 1 }
  end
  return setting ~= buf
end

--- To be called before a file is read, after which Neovim detects its filetype again.
---@param buf integer
function M.note_reading(buf)
  states[buf].settings = 0
end

---@param buf integer
function M.forget(buf)
  states[buf] = nil
end

return M
