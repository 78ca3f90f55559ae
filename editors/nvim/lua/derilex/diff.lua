-- The old side of a diff is a temporary file or no file at all, so no project's grammar serves it.
-- It borrows the grammar of the file that it is compared with.

local M = {}

--- The other buffers of the diffs that a buffer is in.
---@param buf integer
---@return integer[]
function M.others(buf)
  local others = {}
  for _, window in ipairs(vim.fn.win_findbuf(buf)) do
    local windows = vim.wo[window].diff and vim.api.nvim_tabpage_list_wins(vim.api.nvim_win_get_tabpage(window))
    for _, other in ipairs(windows or {}) do
      if vim.wo[other].diff and vim.api.nvim_win_get_buf(other) ~= buf then
        table.insert(others, vim.api.nvim_win_get_buf(other))
      end
    end
  end
  return others
end

--- Whether `old` can be a version of the file in `buf`. Tools put a revision before the name.
---@param old integer
---@param buf integer
---@return boolean
function M.is_version_of(old, buf)
  local name, file = vim.api.nvim_buf_get_name(old), vim.api.nvim_buf_get_name(buf)
  return name == '' or vim.endswith(name, file:match('%.[^./\\]+$') or vim.fs.basename(file))
end

--- A URI for another version of a file, which finds the same grammars as the file's own.
---@param file_uri string
---@return string
function M.uri(file_uri)
  return (file_uri:gsub('^file:', 'git:'))
end

return M
