-- Filetype, comments, `%`, indent, folds, the outline and quotes, from a grammar that declares none.

local t = require('support')
local tests = {}

local GRAMMAR = t.TOY .. [[
punctuation = /[(){}\[\],]/
keyword     = "fn " (function.declaration: /[a-z]+/)
string      = "'" /[^']*/ "'"
]]

local function open(text, grammar)
  vim.o.shiftwidth, vim.o.expandtab = 2, true
  t.write('.derilex/toy.dlx', grammar or GRAMMAR)
  t.open('a.toy', text)
  t.wait_for_structure()
end

local function option(name)
  return function()
    return vim.o[name]
  end
end

tests["a file without a filetype gets its grammar's name, for as long as that serves it"] = function()
  t.write('ftplugin/toy.lua', 'vim.bo.commentstring = "## %s"')
  vim.opt.runtimepath:append(vim.fn.getcwd())
  open('let {\n1\n}\n')
  t.equal({ 'toy', '## %s' }, { vim.bo.filetype, vim.bo.commentstring })
  t.expect('110', t.fold_levels)
  t.write('.derilex/toy.dlx', GRAMMAR:gsub('%*%.toy', '*.other'))
  t.expect('', option('filetype'))
  t.equal({ '', 'manual', vim.go.matchpairs }, { vim.bo.indentexpr, vim.wo.foldmethod, vim.bo.matchpairs })
  t.equal({ 0, '000' }, { vim.fn.maparg('%', 'n', false, true).buffer, t.fold_levels() })
end

tests['a filetype from Neovim or the user stays, and its fallback does not'] = function()
  open('# let\n', GRAMMAR .. 'files "*.txt" "*.conf"\n')
  t.equal('toy', vim.bo.filetype)
  vim.cmd('edit')
  t.wait_for_structure()
  t.equal('toy', vim.bo.filetype)
  vim.cmd('set filetype=conf')
  t.wait_for_structure()
  t.equal('conf', vim.bo.filetype)
  for file, filetype in pairs({ ['b.conf'] = 'conf', ['b.txt'] = 'text' }) do
    t.open(file, '# let\n')
    t.wait_for_structure()
    t.equal({ filetype, '# %s' }, { vim.bo.filetype, vim.bo.commentstring })
  end
end

tests['a file that is saved under a known name gets that filetype'] = function()
  open('1\n')
  vim.cmd.saveas('b.py')
  t.equal('python', vim.bo.filetype)
end

tests['comments follow the grammar as it is edited'] = function()
  open('let a\n')
  t.keys('gcc')
  t.equal('# let a', t.text())
  t.keys(':setlocal fo+=r<CR>A<CR>b<Esc>')
  t.equal('# let a\n# b', t.text())
  t.keys('ggdGilet a<Esc>:split .derilex/toy.dlx<CR>')
  t.expect_grammar('derilex')
  t.keys('5Gcccomment = "(*" until "*)"<Esc><C-w>w')
  t.expect('(* %s *)', option('commentstring'))
  t.keys('gcc')
  t.equal('(* let a *)', t.text())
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
  t.keys("ggdGi{<CR>'a<CR><C-u>b'<CR>}<CR>  kept<Esc>gg=G")
  t.equal("{\n  'a\nb'\n}\n  kept", t.text())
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

tests['folds follow edits, and a closed one stays closed'] = function()
  open('# a\n# b\nf {\n  g (\n    1\n  )\n}\nh {\n  2\n}\n')
  t.expect('1112210110', t.fold_levels)
  t.keys('8Gzc5Go3<CR>4<Esc>')
  t.expect('111222210110', t.fold_levels)
  t.keys('ggOx {<CR>5<CR>}<Esc>')
  t.expect('110111222210110', t.fold_levels)
  t.equal({ 13, -1 }, { vim.fn.foldclosed(14), vim.fn.foldclosed(7) })
  t.keys(':1,5d<CR>')
  t.expect('1222210110', t.fold_levels)
  t.equal(8, vim.fn.foldclosed(9))
end

tests['folds are not asked for at each key'] = function()
  open('f {\n1\n}\n')
  t.expect('110', t.fold_levels)
  local asked = 0
  vim.api.nvim_create_autocmd('LspRequest', {
    callback = function(event)
      local request = event.data.request
      asked = asked + (request.type == 'pending' and request.method == 'textDocument/foldingRange' and 1 or 0)
    end,
  })
  t.keys('Gog {<CR>' .. ('1<Cmd>sleep 20m<CR>'):rep(20) .. '<CR>}<Esc>')
  t.expect('110110', t.fold_levels)
  t.equal(1, asked)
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

return tests
