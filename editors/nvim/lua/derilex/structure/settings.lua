-- Options and keys that the plugin has set in a buffer, and can take back.

local local_options = require('derilex.structure.local_options')

--- Its methods act on the current buffer.
---@class derilex.Settings
---@field private undoers fun()[]
local Settings = {}
Settings.__index = Settings

---@return derilex.Settings
function Settings.new()
  return setmetatable({ undoers = {} }, Settings)
end

---@param name string
---@param value string
function Settings:set(name, value)
  local old = vim.bo[name]
  local_options.set(name, value)
  self:on_undo(function()
    if vim.bo[name] == value then
      local_options.set(name, old)
    end
  end)
end

--- The mapping that a key has; empty if it has none.
---@param mode string
---@param key string
---@return table
function Settings.mapping(mode, key)
  return vim.fn.maparg(key, mode, false, true)
end

--- Leaves a key that already has a mapping of the buffer's own.
---@param mode string
---@param key string
---@param action function
---@param options vim.keymap.set.Opts
function Settings:map(mode, key, action, options)
  if Settings.mapping(mode, key).buffer == 1 then
    return
  end
  vim.keymap.set(mode, key, action, vim.tbl_extend('error', options, { buffer = true }))
  self:on_undo(function()
    if Settings.mapping(mode, key).callback == action then
      vim.keymap.del(mode, key, { buffer = true })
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
