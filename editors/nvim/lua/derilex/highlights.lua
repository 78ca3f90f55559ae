-- A token of type `number` is drawn with `DerilexNumber`, which links to the colour scheme's own
-- group for numbers. A definition by the user or the colour scheme is never replaced.

local M = {}

-- Each type's usual group, and a colour from Neovim's palette where the default colour scheme
-- would leave the type looking like plain text.
---@type table<string, [string, string?]>
local TYPES = {
  namespace = { '@lsp.type.namespace', 'Yellow' },
  type = { '@lsp.type.type', 'Yellow' },
  class = { '@lsp.type.class', 'Yellow' },
  enum = { '@lsp.type.enum', 'Yellow' },
  interface = { '@lsp.type.interface', 'Yellow' },
  struct = { '@lsp.type.struct', 'Yellow' },
  typeParameter = { '@lsp.type.typeParameter', 'Yellow' },
  parameter = { '@lsp.type.parameter', 'Blue' },
  variable = { '@variable' },
  property = { '@lsp.type.property' },
  enumMember = { '@lsp.type.enumMember', 'Red' },
  event = { '@lsp.type.event', 'Yellow' },
  ['function'] = { '@lsp.type.function' },
  method = { '@lsp.type.method' },
  macro = { '@lsp.type.macro', 'Cyan' },
  keyword = { '@lsp.type.keyword', 'Magenta' },
  modifier = { '@keyword.modifier', 'Magenta' },
  comment = { '@comment' },
  string = { '@lsp.type.string' },
  number = { '@lsp.type.number', 'Red' },
  regexp = { '@lsp.type.regexp' },
  operator = { '@lsp.type.operator' },
  decorator = { '@lsp.type.decorator', 'Yellow' },
  label = { '@label', 'Blue' },
  escape = { '@string.escape' },
  constant = { '@constant', 'Red' },
  punctuation = { '@punctuation.delimiter' },
  tag = { '@tag' },
  attribute = { '@attribute', 'Yellow' },
  heading = { '@markup.heading' },
  link = { '@markup.link.url' },
  invalid = { 'Error' },
}

local TERMINAL_COLOURS = { Red = 1, Yellow = 3, Blue = 4, Magenta = 5, Cyan = 6 }

--- What this module last set each group to.
---@type table<string, table>
local ours = {}

---@param token_type string
---@return string
local function group_of(token_type)
  return 'Derilex' .. token_type:gsub('^.', string.upper)
end

---@param link string
---@param colour? string
---@return vim.api.keyset.highlight
local function definition(link, colour)
  if not colour or (vim.g.colors_name or 'default') ~= 'default' then
    return { link = link }
  end
  local dark = vim.o.background == 'dark'
  return {
    fg = (dark and 'NvimLight' or 'NvimDark') .. colour,
    ctermfg = TERMINAL_COLOURS[colour] + (dark and 8 or 0),
    bold = colour == 'Magenta',
  }
end

local function define()
  for token_type, look in pairs(TYPES) do
    local name = group_of(token_type)
    local current = vim.api.nvim_get_hl(0, { name = name })
    if vim.tbl_isempty(current) or vim.deep_equal(current, ours[name]) then
      vim.api.nvim_set_hl(0, name, definition(unpack(look)))
      ours[name] = vim.api.nvim_get_hl(0, { name = name })
    end
  end
end

---@type table<string, true>
local linked = {}

--- Gives tokens in buffers of this filetype their colours, and leaves other filetypes alone.
---@param filetype string
function M.link(filetype)
  if linked[filetype] then
    return
  end
  if not next(linked) then
    define()
    local group = vim.api.nvim_create_augroup('derilex.highlights', {})
    vim.api.nvim_create_autocmd('ColorScheme', { group = group, callback = define })
    vim.api.nvim_create_autocmd('OptionSet', { group = group, pattern = 'background', callback = define })
  end
  linked[filetype] = true
  for token_type in pairs(TYPES) do
    local name = ('@lsp.type.%s.%s'):format(token_type, filetype)
    vim.api.nvim_set_hl(0, name, { link = group_of(token_type), default = true })
  end
end

return M
