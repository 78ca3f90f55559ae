-- Configuring and theming the plugin.

local t = require('support')
local tests = {}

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

tests['a program in the working directory is never run'] = function()
  t.write('derilex', '#!/bin/sh\ntouch ran\n')
  vim.fn.setfperm('derilex', 'rwx------')
  t.write('derilex.bat', '@echo off\r\necho > ran\r\n')
  vim.env.PATH = (t.IS_WINDOWS and '.;;' or '.::') .. vim.env.PATH
  t.open_toy('let\n')
  t.expect_painted(1, 'keyword:let')
  vim.cmd('Derilex new other')
  vim.cmd.checkhealth('derilex')
  t.equal(0, vim.fn.filereadable('ran'))
end

tests['a client that is started again from its own config works'] = function()
  t.open_toy('1 # a\n')
  vim.cmd('Derilex choose lua')
  t.expect_grammar('lua')
  -- The steps of `:lsp restart` in Neovim 0.12.
  local old, buf = t.client(), vim.api.nvim_get_current_buf()
  old:stop()
  t.expect(nil, function()
    return vim.lsp.get_client_by_id(old.id)
  end)
  vim.lsp.buf_attach_client(buf, vim.lsp.start(old.config, { attach = false }))
  t.expect_grammar('lua')
  t.keys('A 2<Esc>')
  t.expect_painted(1, 'number:1 operator:# variable:a number:2')
  t.equal(1, #vim.lsp.get_clients({ name = 'derilex' }))
  vim.cmd('Derilex why')
  t.contains(t.wait_for_float(), 'number')
end

tests['a served file keeps its own completion, tags and K'] = function()
  t.write('.derilex/css.dlx', 'files "*.css"\nkeyword = any\n')
  t.open('a.css', 'a\n')
  local css = vim.api.nvim_get_current_buf()
  vim.cmd.split('.derilex/css.dlx')
  t.expect_grammar('derilex')
  t.expect_painted(1, 'keyword:a', css)
  t.equal('v:lua.vim.lsp.omnifunc', vim.bo.omnifunc)
  t.keys('<C-w>w')
  t.equal({ 'csscomplete#CompleteCSS', '', '' }, { vim.bo.omnifunc, vim.bo.tagfunc, vim.fn.maparg('K') })
end

tests['grammars on the runtime path serve files, after those of the project'] = function()
  t.write('site/pack/p/opt/toy/derilex/toy.dlx', t.TOY)
  vim.opt.packpath:append(vim.fn.getcwd() .. '/site')
  t.open('a.toy', 'let\n')
  t.wait_for_answers()
  t.keys(':packadd toy<CR>')
  t.expect_painted(1, 'keyword:let')
  t.write('.derilex/mine.dlx', 'files "*.toy"\nstring = /[a-z]+/\n_ = any\n')
  t.expect_painted(1, 'string:let')
end

tests['an excluded grammar serves nothing unless it is chosen'] = function()
  t.open_toy('let\n')
  t.expect_grammar('toy')
  require('derilex').setup({ exclude = { 'toy' } })
  t.expect('', function()
    return vim.bo.filetype
  end)
  t.equal('', t.painted(1))
  vim.cmd('Derilex choose toy')
  t.expect_painted(1, 'keyword:let')
end

tests['setup refuses an unknown option'] = function()
  local ok, problem = pcall(require('derilex').setup, { language = { 'json' } })
  t.equal(false, ok)
  t.contains(problem, 'unknown option "language"')
end

local function look(group)
  return vim.api.nvim_get_hl(0, { name = group, link = false })
end

tests['each token type stands out in light and dark, with or without true colour'] = function()
  t.open_toy('let\n')
  t.expect_grammar('toy')
  local plain = { variable = true, operator = true, punctuation = true }
  for _, background in ipairs({ 'light', 'dark' }) do
    vim.o.background = background
    for _, token_type in ipairs(t.client().server_capabilities.semanticTokensProvider.legend.tokenTypes) do
      local seen = look('@lsp.type.' .. token_type .. '.toy')
      local has_effect = seen.bold or seen.italic or seen.underline or seen.strikethrough
      assert(seen.fg or has_effect, token_type .. ' has no colour')
      local stands_out = has_effect or seen.fg ~= look('Normal').fg
      assert(stands_out or plain[token_type], token_type .. ' looks like plain text in ' .. background)
      assert(seen.ctermfg or seen.cterm or plain[token_type], token_type .. " is plain without 'termguicolors'")
    end
    local red = background == 'dark' and 'NvimLightRed' or 'NvimDarkRed'
    t.equal(vim.api.nvim_get_color_by_name(red), look('@lsp.type.number.toy').fg)
  end
end

tests['colour schemes and users have the last word'] = function()
  vim.api.nvim_set_hl(0, 'DerilexKeyword', { fg = 0x123456 })
  t.open_toy('let\n')
  t.expect_grammar('toy')
  t.equal(0x123456, look('@lsp.type.keyword.toy').fg)

  vim.cmd.colorscheme('habamax')
  t.equal(look('Number'), look('@lsp.type.number.toy'))
  t.write('colors/mine.vim', 'hi clear | let g:colors_name = "mine"\nhi DerilexNumber guifg=#abcdef\n')
  vim.opt.runtimepath:append('.')
  vim.cmd.colorscheme('mine')
  t.equal(0xabcdef, look('@lsp.type.number.toy').fg)
end

tests['the help file has a tag for each subcommand and group'] = function()
  t.write('help/doc/derilex.txt', t.read(t.PLUGIN .. '/doc/derilex.txt'))
  vim.cmd.helptags('help/doc')
  local tags = t.read('help/doc/tags')
  assert(tags == t.read(t.PLUGIN .. '/doc/tags'), 'run :helptags editors/nvim/doc')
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
