-- Options and keys that the plugin has set in a buffer, and can take back.

---@class derilex.Settings
---@field buf integer
---@field undoers fun()[]
local Settings = {}
Settings.__index = Settings

---@param buf integer
---@return derilex.Settings
function Settings.new(buf)
  return setmetatable({ buf = buf, undoers = {} }, Settings)
end

---@param name string
---@return integer
function Settings:setter_of(name)
  return vim.api.nvim_get_option_info2(name, { buf = self.buf }).last_set_sid
end

--- Whether an option has its global value, or one from Neovim's own filetype plugins.
---@param name string
---@return boolean
function Settings:is_stock(name)
  local id = self:setter_of(name)
  local script = id > 0 and vim.fn.getscriptinfo({ sid = id })[1]
  return vim.bo[self.buf][name] == vim.go[name]
    or script and vim.startswith(vim.fs.normalize(script.name), vim.fs.normalize(vim.env.VIMRUNTIME))
    or false
end

---@param name string
---@param value string|boolean
function Settings:set(name, value)
  local local_options = vim.bo[self.buf]
  local old = local_options[name]
  local_options[name] = value
  local setter = self:setter_of(name)
  self:on_undo(function()
    if local_options[name] == value and self:setter_of(name) == setter then
      local_options[name] = old
    end
  end)
end

--- The mapping that a key has in the buffer; empty if it has none.
---@param mode string
---@param key string
---@return table
function Settings:mapping(mode, key)
  local found
  vim.api.nvim_buf_call(self.buf, function()
    found = vim.fn.maparg(key, mode, false, true)
  end)
  return found
end

--- Leaves a key that already has a mapping of the buffer's own.
---@param mode string
---@param key string
---@param action function
---@param options vim.keymap.set.Opts
function Settings:map(mode, key, action, options)
  if self:mapping(mode, key).buffer == 1 then
    return
  end
  vim.keymap.set(mode, key, action, vim.tbl_extend('error', options, { buffer = self.buf }))
  self:on_undo(function()
    if self:mapping(mode, key).callback == action then
      vim.keymap.del(mode, key, { buffer = self.buf })
    end
  end)
end

---@param undoer fun()
function Settings:on_undo(undoer)
  table.insert(self.undoers, 1, undoer)
end

function Settings:undo()
  for _, undoer in ipairs(self.undoers) do
    undoer()
  end
  self.undoers = {}
end

return Settings
