-- `%`, indent, the outline and quotes, from a grammar that declares none.

local t = require('support')
local tests = {}

local GRAMMAR = t.STRUCTURED

local function open(text, grammar)
  vim.o.shiftwidth, vim.o.expandtab = 2, true
  t.write('.derilex/toy.dlx', grammar or GRAMMAR)
  t.open('a.toy', text)
  t.wait_for_structure()
end

tests['% passes over brackets in comments and strings, in every mode'] = function()
  open('a {\n# a } (here)\nsay("é:(") }\nb\n')
  for _, step in ipairs({
    { '%', '3:13' }, { '%', '1:3' }, { '<C-o>', '3:13' }, { '0%', '3:11' }, { '%', '3:4' },
    { '2Gf(%', '2:12' }, { '0f}%', '2:5' }, { '100%', '4:1' },
  }) do
    t.keys(step[1])
    t.equal(step, { step[1], t.cursor() })
  end
  t.keys('gg$v%y')
  t.equal('{\n# a } (here)\nsay("é:(") }', vim.fn.getreg())
  t.keys('3G0d%')
  t.equal(' }', vim.fn.getline(3))
  t.keys('$d%')
  t.equal('a \nb', t.text())
end

tests['the matching bracket is highlighted by tokens'] = function()
  open('{\n# a } here\n} ()\n')
  local function after(keys, expected)
    t.keys(keys)
    -- Neovim sends this only once it waits for the user.
    vim.api.nvim_exec_autocmds('CursorMoved', { buffer = 0 })
    t.expect(expected, t.matching)
  end
  after('gg', { '1:1', '3:1' })
  after('jf}', {})
  after('G$', { '3:3', '3:4' })
  after(':NoMatchParen<CR>gg', {})
end

tests['indent follows brackets, as lines are typed and with ='] = function()
  local text = "a {\n  f(b,\n    c) {\n    # {\n    d\n  } e {\n    g(\n      h)\n    i\n  }\n}\nj"
  open('')
  t.keys('i' .. text:gsub('\n *', '<CR>') .. '<Esc>')
  t.equal(text, t.text())
  t.keys(':%left<CR>gg=G')
  t.equal(text, t.text())
  t.keys("ggdGi{<CR>'a<CR><C-u>b'<CR>c<CR>}<CR>  kept<Esc>gg=G")
  t.equal("{\n  'a\nb'\n  c\n}\n  kept", t.text())
end

tests['declared words are brackets, and one without a partner is an error'] = function()
  open('', GRAMMAR .. 'brackets "do" "end"\n')
  t.keys('ido<CR>a<CR>end<CR>end<Esc>')
  t.equal('do\n  a\nend\nend', t.text())
  t.expect_squiggles({ '4:1 unpaired-bracket' })
  t.keys('ddgg%')
  t.equal('3:1', t.cursor())
  t.expect_squiggles({})
  t.keys('ggd%')
  t.equal('', t.text())
end

tests['gO lists the declarations'] = function()
  open('fn a {\n  fn b {}\n}\n# fn c\n')
  t.keys('gO')
  t.expect('a.toy|1 col 4-5| [Function] a\na.toy|2 col 6-7| [Function] b', t.text)
  t.keys('j<CR>')
  t.equal('2:6', t.cursor())
end

tests['quotes are closed only if the user asks'] = function()
  open('')
  t.keys('ia "<Esc>')
  t.equal('a "', t.text())
  require('derilex').setup({ close_quotes = true })
  t.wait_for_structure()
  for typed, expected in pairs({
    ['a "'] = 'a ""',
    ['"b" c'] = '"b" c',
    ['"it\'s \\" d'] = '"it\'s \\" d"',
    ['# a \''] = '# a \'',
  }) do
    t.keys('cc' .. typed .. '<Esc>')
    t.equal(expected, t.text())
  end
end

tests["the user's own folds and % stay, and all of it can be turned off"] = function()
  vim.o.foldmethod = 'marker'
  vim.keymap.set('n', '%', 'G')
  open('{\n}\n1\n')
  t.keys('%')
  t.wait_for_answers()
  t.equal({ '3:1', 'marker' }, { t.cursor(), vim.wo.foldmethod })
  require('derilex').setup({ structure = false })
  t.expect_grammar('toy')
  t.wait_for_answers()
  t.equal({ '', '' }, { vim.bo.commentstring, vim.bo.indentexpr })
end

tests['%, indent and folds can each be turned off'] = function()
  open('{\n# }\n}\n')
  local function features()
    t.keys('gg%')
    return { brackets = t.cursor() == '3:1', indent = vim.bo.indentexpr ~= '', folds = t.fold_levels() == '110' }
  end
  for _, name in ipairs({ 'brackets', 'indent', 'folds' }) do
    require('derilex').setup({ [name] = false })
    t.wait_for_answers()
    t.equal(vim.tbl_extend('force', { brackets = true, indent = true, folds = true }, { [name] = false }), features())
    t.equal('# %s', vim.bo.commentstring)
  end
  t.equal('manual', vim.wo.foldmethod)

  require('derilex').setup()
  vim.cmd('filetype indent off | let g:no_plugin_maps = 1 | edit')
  t.equal({ brackets = false, indent = false, folds = true }, features())
end

tests['a bracket without a partner, or none at all, gives no error'] = function()
  open('a ) b\n( c\n')
  for _, keys in ipairs({ 'w', '%', 'w', '%', 'j0', '%' }) do
    t.keys(keys)
    vim.api.nvim_exec_autocmds('CursorMoved', { buffer = 0 })
  end
  t.equal('2:1', t.cursor())
  t.keys('od<Esc>ggoe<Esc>')
  t.equal('a ) b\ne\n( c\n  d', t.text())
end

return tests
