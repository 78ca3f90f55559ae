-- The fold options of the windows that show a buffer. The plugin takes over only a window in which
-- nobody has chosen how to fold, and gives it back when the buffer has no folds from the server.

local local_options = require('derilex.structure.local_options')

local M = {}

--- The argument tells this from the expression that users set themselves, also in a saved view.
local AUTOMATIC = "v:lua.require'derilex'.foldexpr('automatic')"
local ALL_OPEN = 99

---@param name string
---@return boolean
local function is_users(name)
  return local_options.setter(name) == 'user'
end

--- Whether the current window folds by expression only because the plugin has said so.
---@return boolean
local function is_taken()
  return vim.wo.foldmethod == 'expr'
    and (vim.wo.foldexpr == AUTOMATIC or local_options.setter('foldmethod') == 'plugin')
end

---@return boolean
local function has_folds()
  return vim.fn.indexof(vim.fn.range(1, vim.fn.line('$')), 'foldlevel(v:val) > 0') >= 0
end

---@return boolean
local function is_free()
  -- With the plugin's expression but another method, the user has changed the method since.
  return vim.wo.foldmethod == 'manual'
    and vim.wo.foldexpr ~= AUTOMATIC
    and not is_users('foldmethod')
    and not (is_users('foldexpr') and vim.wo.foldexpr ~= vim.go.foldexpr)
    and not has_folds()
end

local function take()
  if vim.o.foldlevelstart < 0 and vim.wo.foldlevel == 0 and not is_users('foldlevel') then
    local_options.set('foldlevel', ALL_OPEN)
  end
  local_options.set('foldexpr', AUTOMATIC)
  local_options.set('foldmethod', 'expr')
end

local function give_back()
  if is_taken() then
    -- The folds that exist when the method becomes `manual` stay, until they are deleted.
    local_options.set('foldmethod', 'manual')
    vim.cmd('normal! zE')
  end
  if vim.wo.foldexpr == AUTOMATIC then
    local_options.set('foldexpr', vim.go.foldexpr)
  end
  if vim.wo.foldlevel == ALL_OPEN and local_options.setter('foldlevel') == 'plugin' then
    local_options.set('foldlevel', vim.go.foldlevel)
  end
end

---@param buf integer
---@param action fun() Runs in each window of the buffer.
local function in_windows(buf, action)
  for _, window in ipairs(vim.fn.win_findbuf(buf)) do
    vim.api.nvim_win_call(window, action)
  end
end

--- Takes the windows that are free.
---@param buf integer
function M.take(buf)
  in_windows(buf, function()
    if is_free() then
      take()
    elseif is_taken() and local_options.setter('foldexpr') == 'neovim' then
      -- The file was read again, and Neovim's filetype plugin has set its own expression.
      local_options.set('foldexpr', AUTOMATIC)
    end
  end)
end

---@param buf integer
function M.give_back(buf)
  in_windows(buf, give_back)
end

--- Has Neovim ask for the level of every line again.
---@param buf integer
function M.refold(buf)
  in_windows(buf, function()
    if vim.wo.foldmethod == 'expr' and vim.wo.foldexpr:find('derilex', 1, true) then
      -- Setting the option to its own value is the one way that leaves closed folds closed.
      local_options.set('foldexpr', vim.wo.foldexpr)
    end
  end)
end

--- Neovim refuses to make or delete a fold unless the method is `manual`, which it was before the
--- plugin took the window. These keys switch back to it. The folds stay, and are then the user's.
---@param settings derilex.Settings
function M.map_manual_keys(settings)
  for mode, keys in pairs({ n = { 'zf', 'zF', 'zd', 'zD', 'zE' }, x = { 'zf', 'zd', 'zD' } }) do
    for _, key in ipairs(keys) do
      if not next(settings.mapping(mode, key)) then
        settings:map(mode, key, function()
          if is_taken() then
            -- Folds are worked out on first use, and only those that exist can stay.
            vim.fn.foldlevel(1)
            local_options.set('foldmethod', 'manual')
          end
          return key
        end, { expr = true, desc = 'Fold by hand' })
      end
    end
  end
end

return M
