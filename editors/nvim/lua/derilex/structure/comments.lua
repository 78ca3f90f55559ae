-- 'commentstring' and 'comments'.

local M = {}

---@param text string
---@return string
local function escaped(text)
  return (text:gsub('[,\\]', '\\%0'))
end

---@param conventions derilex.Conventions
---@return string
local function leaders(conventions)
  local parts = {}
  for _, pair in ipairs(conventions.blockComments) do
    local open, close = escaped(pair[1]), escaped(pair[2])
    -- As in C, where each further line starts with the star that opener and closer share.
    local star = pair[1]:find('^.%*$') and vim.startswith(pair[2], '*')
    table.insert(parts, (star and 's1:%s,mb:*,ex:%s' or 'sO:%s,mO: ,eO:%s'):format(open, close))
  end
  for _, open in ipairs(conventions.lineComments) do
    table.insert(parts, (open:find('%w$') and 'b:' or ':') .. escaped(open))
  end
  return table.concat(parts, ',')
end

---@param settings derilex.Settings
---@param conventions derilex.Conventions
function M.set_up(settings, conventions)
  local line, block = conventions.lineComments[1], conventions.blockComments[1]
  local template = line and line .. ' %s' or block and block[1] .. ' %s ' .. block[2]
  for name, value in pairs(template and { commentstring = template, comments = leaders(conventions) } or {}) do
    if settings:is_stock(name) then
      settings:set(name, value)
    end
  end
end

return M
