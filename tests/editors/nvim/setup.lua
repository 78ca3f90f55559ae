-- Installing, configuring and theming the plugin.

local t = require('support')
local tests = {}

--- Starts Neovim as a user does, with their configuration, and gives the first token's type.
local function first_token_with(init)
  t.write(vim.fn.stdpath('config') .. '/init.lua', init)
  t.write('.derilex/toy.dlx', t.TOY)
  t.write('a.toy', 'let\n')
  t.write('probe.lua', [[
    local function token() return (vim.lsp.semantic_tokens.get_at_pos(0, 0, 0) or {})[1] end
    io.stdout:write(vim.wait(30000, token) and token().type or 'nothing')
    vim.cmd('qall!')
  ]])
  local done = vim.system({ vim.v.progpath, '--headless', '-n', 'a.toy', '-S', 'probe.lua' }):wait()
  return done.stderr .. done.stdout
end

local function documented(language, part)
  for block in t.read(t.ROOT .. '/docs/editors.md'):gmatch('```' .. language .. '\n(.-)```') do
    if block:find(part, 1, true) then
      return block
    end
  end
  error('docs/editors.md has no block with ' .. part)
end

tests['the documented lines install it as a package'] = function()
  local done = vim.system({ 'bash', '-ec', documented('sh', '/pack/') }, { cwd = t.ROOT }):wait()
  t.equal('', done.stderr)
  t.equal('keyword', first_token_with(''))
end

-- lazy.nvim is in no package registry, so this does to each spec what its loader does.
local LOAD_SPEC = [[
  vim.go.loadplugins = false
  local spec = %s
  spec.dir = spec.dir and spec.dir:gsub('^~/src/derilex', root) or root
  vim.opt.runtimepath:prepend(spec.dir)
  for _, file in ipairs(vim.fn.glob(spec.dir .. '/plugin/*.lua', false, true)) do vim.cmd.source(file) end
  if spec.config then spec.config(spec, spec.opts or {}) else require(spec.name).setup(spec.opts) end
]]

for _, key in ipairs({ 'dir =', 'url =' }) do
  tests['the lazy.nvim spec with ' .. key] = function()
    local init = ('local root = %q\n'):format(t.ROOT) .. LOAD_SPEC:format(documented('lua', key))
    t.equal('keyword', first_token_with(init))
  end
end

tests['vim.lsp.config and vim.lsp.enable apply'] = function()
  t.write('elsewhere/toy.dlx', t.TOY)
  local attached = 0
  vim.lsp.config('derilex', {
    init_options = { grammars = { vim.fn.getcwd() .. '/elsewhere' } },
    on_init = function()
      attached = attached + 1
    end,
  })
  t.open('a.toy', 'let\n')
  t.expect_painted(1, 'keyword:let')
  t.equal(1, attached)
  vim.lsp.enable('derilex', false)
  t.expect_painted(1, '')
  vim.lsp.enable('derilex')
  t.expect_painted(1, 'keyword:let')
end

tests['setup refuses an unknown option'] = function()
  local ok, problem = pcall(require('derilex').setup, { language = { 'json' } })
  t.equal(false, ok)
  t.contains(problem, 'unknown option "language"')
end

local function look(group)
  local found = vim.api.nvim_get_hl(0, { name = group, link = false })
  return { fg = found.fg, bg = found.bg, bold = found.bold, underline = found.underline }
end

tests['each token type stands out in light and dark'] = function()
  t.open_toy('let\n')
  t.expect_grammar('toy')
  local plain = { variable = true, operator = true, punctuation = true }
  for _, background in ipairs({ 'light', 'dark' }) do
    vim.o.background = background
    for _, token_type in ipairs(t.client().server_capabilities.semanticTokensProvider.legend.tokenTypes) do
      local seen = look('@lsp.type.' .. token_type .. '.')
      local stands_out = seen.bold or seen.underline or seen.fg ~= look('Normal').fg
      assert(seen.fg or seen.underline, token_type .. ' has no colour')
      assert(stands_out or plain[token_type], token_type .. ' looks like plain text in ' .. background)
    end
    local red = background == 'dark' and 'NvimLightRed' or 'NvimDarkRed'
    t.equal(vim.api.nvim_get_color_by_name(red), look('@lsp.type.number.').fg)
  end
end

tests['colour schemes and users have the last word'] = function()
  vim.api.nvim_set_hl(0, 'DerilexKeyword', { fg = 0x123456 })
  t.open_toy('let\n')
  t.expect_grammar('toy')
  t.equal(0x123456, look('@lsp.type.keyword.').fg)

  vim.cmd.colorscheme('habamax')
  t.equal(look('Number'), look('@lsp.type.number.'))
  t.write('colors/mine.vim', 'hi clear | let g:colors_name = "mine"\nhi DerilexNumber guifg=#abcdef\n')
  vim.opt.runtimepath:append('.')
  vim.cmd.colorscheme('mine')
  t.equal(0xabcdef, look('@lsp.type.number.').fg)
end

tests['the help file has a tag for each subcommand and group'] = function()
  t.write('help/doc/derilex.txt', t.read(t.PLUGIN .. '/doc/derilex.txt'))
  vim.cmd.helptags('help/doc')
  local tags = t.read('help/doc/tags')
  for _, subcommand in ipairs(vim.fn.getcompletion('Derilex ', 'cmdline')) do
    t.contains(tags, ':Derilex-' .. subcommand .. '\t')
  end
  t.open_toy('let\n')
  t.expect_grammar('toy')
  for _, group in ipairs(vim.fn.getcompletion('Derilex', 'highlight')) do
    t.contains(t.read('help/doc/derilex.txt'), group)
  end
end

return tests
