-- A token of type `number` is drawn with `DerilexNumber`, which links to the colour scheme's own
-- group for numbers. A definition by the user or the colour scheme is never replaced.

local M = {}

-- Each type's usual group, and a colour from Neovim's palette where the default colour scheme
-- would leave the type looking like plain text, with or without 'termguicolors'.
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
  comment = { '@comment', 'Grey4' },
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
  strong = { '@markup.strong' },
  emphasis = { '@markup.italic' },
  strikethrough = { '@markup.strikethrough' },
  inserted = { '@diff.plus' },
  deleted = { '@diff.minus' },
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
    ctermfg = colour == 'Grey4' and 8 or TERMINAL_COLOURS[colour] + (dark and 8 or 0),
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

--- Whether Neovim has a syntax file for a filetype.
---@param filetype string
---@return boolean
function M.has_syntax(filetype)
  -- Neovim on Windows does not expand `{vim,lua}`.
  return filetype:find('^[%w_.-]+$') ~= nil and vim.iter({ '.vim', '.lua' }):any(function(extension)
    return #vim.api.nvim_get_runtime_file('syntax/' .. filetype .. extension, false) > 0
  end)
end

--- Highlights the semantic tokens in `data` with the groups and priorities that Neovim's own have.
---@param buf integer
---@param namespace integer
---@param client vim.lsp.Client
---@param data integer[]
---@param first_row? integer The buffer's row for line 0.
---@param margins? integer[] For each line, the buffer's column for column 0.
function M.paint(buf, namespace, client, data, first_row, margins)
  -- Users turn a server's colours off by removing this capability.
  local provider = client.server_capabilities.semanticTokensProvider
  if not provider then
    return
  end
  local legend, filetype = provider.legend, vim.bo[buf].filetype
  M.link(filetype)
  local line, column = 0, 0
  for index = 1, #data, 5 do
    line, column = line + data[index], (data[index] == 0 and column or 0) + data[index + 1]
    local token_type, start = legend.tokenTypes[data[index + 3] + 1], column + (margins and margins[line + 1] or 0)
    local function mark(rank, group, ...)
      vim.api.nvim_buf_set_extmark(buf, namespace, line + (first_row or 0), start, {
        end_col = start + data[index + 2],
        hl_group = group:format(...) .. filetype,
        priority = vim.hl.priorities.semantic_tokens + rank,
        strict = false,
      })
    end
    mark(0, '@lsp.type.%s.', token_type)
    for number, modifier in ipairs(data[index + 4] > 0 and legend.tokenModifiers or {}) do
      if bit.band(data[index + 4], bit.lshift(1, number - 1)) > 0 then
        mark(1, '@lsp.mod.%s.', modifier)
        mark(2, '@lsp.typemod.%s.%s.', token_type, modifier)
      end
    end
  end
end

return M
