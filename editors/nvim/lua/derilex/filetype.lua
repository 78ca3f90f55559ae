-- Gives a buffer its grammar's name as the filetype where Neovim has found none, and knows whether
-- the filetype that a buffer has is Neovim's, the plugin's or the user's choice.

local M = {}

---@class derilex.Filetype
---@field detected string The filetype that the buffer got when its file was read.
---@field is_replaceable boolean Whether that only says that Neovim does not know the file.
---@field given? string The filetype that the plugin has set in its place.

--- How far the reading of a buffer's file has come. It is 'detecting' once Neovim's detection has
--- set a filetype, and 'detected' from the end of detection until the buffer is shown. In that last
--- phase autocommands may still correct the filetype, and modelines are yet to come.
---@type table<integer, 'reading'|'detecting'|'detected'>
local phases = {}

---@type table<integer, derilex.Filetype>
local states = {}

--- The buffer whose filetype the plugin is setting.
---@type integer?
local setting

--- `last_set_sid` of an option that a modeline has set.
local MODELINE = -1

--- Neovim calls any unknown file with a `#` line near its top `conf`, as a fallback that other
--- detection is meant to replace.
---@param buf integer
---@return boolean
local function has_fallback(buf)
  if vim.bo[buf].filetype ~= 'conf' or vim.endswith(vim.api.nvim_buf_get_name(buf), '.conf') then
    return false
  end
  local found, _, is_fallback = vim.filetype.match({ buf = buf })
  return not found or is_fallback == true
end

---@param buf integer
---@return derilex.Filetype
local function state_of(buf)
  if not states[buf] then
    -- Nothing is detected for a buffer without a name, so any filetype that it has was chosen.
    local detected = vim.api.nvim_buf_get_name(buf) ~= '' and vim.bo[buf].filetype or ''
    states[buf] = { detected = detected, is_replaceable = detected == '' or has_fallback(buf) }
  end
  return states[buf]
end

---@param name string A grammar's name or language id.
---@return string
local function as_filetype(name)
  return (name:gsub('[^%w_-]', '_'))
end

--- Whether the buffer's filetype, or a part of one such as `yaml.ansible`, is among the names.
---@param buf integer
---@param names string[]
---@return boolean
function M.is_one_of(buf, names)
  local parts = vim.split(vim.bo[buf].filetype:lower(), '.', { plain = true, trimempty = true })
  return vim.iter(names):any(function(name)
    return vim.list_contains(parts, as_filetype(name):lower())
  end)
end

--- Whether the buffer has a filetype that is neither missing nor the plugin's.
---@param buf integer
---@return boolean
function M.is_known(buf)
  local state = state_of(buf)
  return not state.is_replaceable or vim.bo[buf].filetype ~= (state.given or state.detected)
end

--- Whether the user has set another filetype, or none, by a command or a modeline.
---@param buf integer
---@return boolean
function M.is_chosen(buf)
  local state = state_of(buf)
  return vim.bo[buf].filetype ~= (state.given or state.detected)
    and not M.is_one_of(buf, { state.detected, state.given })
end

--- The filetype that the buffer would have without the plugin. The server must not hear the given
--- one: the grammar would then go on serving the buffer by that name, whatever its `files` say.
---@param buf integer
---@return string
function M.language_id(buf)
  local state = state_of(buf)
  return vim.bo[buf].filetype == state.given and state.detected or vim.bo[buf].filetype
end

--- The filetype that the buffer is to have with a grammar, or without one.
---@param buf integer
---@param name? string The grammar's name.
---@return string
function M.wanted(buf, name)
  if M.is_known(buf) then
    return vim.bo[buf].filetype
  end
  return name and as_filetype(name) or state_of(buf).detected
end

--- For a built-in filetype, EditorConfig and then modelines come after the filetype's plugins and
--- overrule them. Here they may have come first, so they are applied again.
local function apply_file_settings()
  if vim.fn.exists('#nvim.editorconfig#BufRead') == 1 then
    vim.api.nvim_exec_autocmds('BufRead', { group = 'nvim.editorconfig', buffer = 0, modeline = false })
  end
  if not phases[vim.api.nvim_get_current_buf()] then
    -- No command reads modelines, but Neovim does so after any autocommand that is run by hand.
    vim.api.nvim_create_autocmd('User', { pattern = 'DerilexModelines', once = true, command = '"' })
    vim.api.nvim_exec_autocmds('User', { pattern = 'DerilexModelines', modeline = true })
  end
end

---@param buf integer
---@param name? string A grammar's name. Nil takes the given filetype back.
function M.set(buf, name)
  local state, filetype = state_of(buf), M.wanted(buf, name)
  -- When a file is read again, its filetype plugins must run again before EditorConfig.
  local is_read_again = phases[buf] and filetype == state.given
  if filetype == vim.bo[buf].filetype and not is_read_again then
    return
  end
  state.given, setting = name and filetype, buf
  local ok, problem = pcall(vim.api.nvim_buf_call, buf, function()
    vim.bo.filetype = filetype
    apply_file_settings()
  end)
  setting = nil
  if not ok then
    vim.notify(problem, vim.log.levels.ERROR)
  end
end

--- To be called before a file is read.
---@param buf integer
function M.note_reading(buf)
  phases[buf] = 'reading'
end

--- To be called right after Neovim's own detection, for the current buffer.
---@param buf integer
function M.note_detection(buf)
  local filetype, state = vim.bo[buf].filetype, states[buf]
  local found_none = vim.fn.did_filetype() == 0
  if state and phases[buf] == 'reading' and not found_none then
    -- The file has changed on disk. Neovim then keeps the filetype, and says that it has found one.
    phases[buf] = nil
    return
  end
  phases[buf] = 'detected'
  if not (found_none and state) or filetype == '' or filetype == 'conf' then
    states[buf] = { detected = filetype, is_replaceable = found_none and (filetype == '' or has_fallback(buf)) }
  elseif state.given then
    -- Detection replaces a filetype that the user has set since, as it does for a built-in one.
    state.given = filetype
  end
end

--- To be called once a file has been read, and its autocommands and modelines are done.
---@param buf integer
function M.note_read(buf)
  phases[buf] = nil
end

--- Whether the buffer's file is still being read.
---@param buf integer
---@return boolean
function M.is_reading(buf)
  return phases[buf] ~= nil
end

--- To be called on FileType. Says whether the buffer's grammar must be found anew.
---@param buf integer
---@return boolean
function M.note_setting(buf)
  if setting == buf then
    return false
  elseif phases[buf] and phases[buf] ~= 'detected' then
    phases[buf] = 'detecting'
    return false
  end
  local is_modeline = vim.api.nvim_get_option_info2('filetype', { buf = buf }).last_set_sid == MODELINE
  if phases[buf] and not is_modeline and M.is_chosen(buf) then
    states[buf] = { detected = vim.bo[buf].filetype, is_replaceable = false }
  end
  return true
end

--- Whether the plugin has seen the buffer's filetype before, and so can tell a change.
---@param buf integer
---@return boolean
function M.is_watched(buf)
  return states[buf] ~= nil
end

---@param buf integer
function M.forget(buf)
  states[buf], phases[buf] = nil, nil
end

return M
