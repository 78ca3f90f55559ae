-- Finds the `derilex` program.

local M = {}

---@return string
local function configured()
  local cmd = vim.lsp.config.derilex.cmd
  return type(cmd) == 'table' and cmd[1] or 'derilex'
end

--- The program's full path. Windows, and a relative entry in $PATH, would look in the working
--- directory, where a repository that was only opened could have put a program of this name.
---@return string?
function M.find()
  local name, is_windows = configured(), vim.fn.has('win32') == 1
  local places = { name }
  if not name:find(is_windows and '[/\\]' or '/') then
    local folders = vim.split((vim.env.PATH or ''):gsub('"', ''), is_windows and ';' or ':')
    places = vim.iter(folders):map(function(folder)
      return vim.fn.isabsolutepath(folder) == 1 and vim.fs.joinpath(folder, name) or nil
    end):totable()
  end
  return vim.iter(places):map(vim.fn.exepath):find(function(path)
    return path ~= ''
  end)
end

--- What to tell a user whose program cannot be found.
---@return string
function M.missing()
  return ('cannot find "%s". Run `cargo install --locked --path server` in its repository, then :Derilex restart')
    :format(configured())
end

return M
