-- Folds from the server, and the user's own.

local t = require('support')
local tests = {}

local TEXT = 'f {\n  1\n}\ng {\n  2\n}\n'

local function open(text)
  t.write('.derilex/toy.dlx', t.STRUCTURED)
  t.open('a.toy', text or TEXT)
end

--- The method, each line's level, and for each line whether it is in a closed fold.
local FOLDS = [[&foldmethod .. ' ' .. join(map(range(1, line('$')), 'foldlevel(v:val)'), '')]]
  .. [[ .. ' ' .. join(map(range(1, line('$')), 'foldclosed(v:val) > 0'), '')]]

local function folds()
  return vim.fn.eval(FOLDS)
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

tests['folds are not asked for in Insert mode'] = function()
  open('f {\n1\n}\n')
  local modes = {}
  vim.api.nvim_create_autocmd('LspRequest', {
    callback = function(event)
      local request = event.data.request
      if request.type == 'pending' and request.method == 'textDocument/foldingRange' then
        modes[vim.fn.mode()] = true
      end
    end,
  })
  -- The pause is longer than the one after which the plugin asks in other modes.
  t.keys('Gog {<CR>1<Cmd>sleep 400m<CR><CR>}<Esc>')
  t.expect('110110', t.fold_levels)
  t.equal({ n = true }, modes)
end

local VIEWS = 'vim.cmd("autocmd BufWinLeave *.toy mkview")\nvim.cmd("autocmd BufWinEnter *.toy silent! loadview")\n'

for name, init in pairs({ before = VIEWS, after = 'require("derilex").setup()\n' .. VIEWS }) do
  tests["a view's manual folds stay, if it is loaded " .. name .. ' the plugin has its turn'] = function()
    t.write('a.toy', TEXT)
    t.configure('init.lua', init)
    t.run_neovim('a.toy', '-c', '2,4fold')
    t.write('.derilex/toy.dlx', t.STRUCTURED)
    for _ = 1, 2 do
      t.equal('toy manual 011100 011100', t.run_neovim('a.toy', '-c', 'echo &filetype ' .. FOLDS))
    end
  end
end

tests['a closed fold is closed again in the next run, with views'] = function()
  open()
  t.configure('init.lua', VIEWS)
  t.run_neovim('a.toy', '-c', '4foldclose')
  for _ = 1, 2 do
    t.equal('expr 110110 000110', t.run_neovim('a.toy', '-c', 'echo ' .. FOLDS))
  end
end

tests['the window is given back when the plugin is turned off'] = function()
  open()
  vim.lsp.enable('derilex', false)
  t.expect('manual 000000 000000', folds)
end

tests['manual folds stay when a grammar comes, changes and goes'] = function()
  t.open('a.toy', TEXT)
  vim.cmd('2,4fold')
  for _, grammar in ipairs({ t.TOY, t.STRUCTURED, 'files "*.other"\n_ = any\n' }) do
    local before = vim.b.derilex_conventions
    t.write('.derilex/toy.dlx', grammar)
    t.expect(false, function()
      return vim.deep_equal(before, vim.b.derilex_conventions)
    end)
    t.wait_for_answers()
    t.equal('manual 011100 011100', folds())
  end
end

for name, prepare in pairs({
  ['an ftplugin'] = function()
    t.configure('ftplugin/toy.vim', 'setlocal foldmethod=manual')
  end,
  ['an ftplugin in Lua'] = function()
    t.configure('after/ftplugin/toy.lua', 'vim.wo[0][0].foldmethod = "manual"')
  end,
  ['an autocommand'] = function()
    vim.api.nvim_create_autocmd('FileType', {
      callback = function()
        vim.opt_local.foldmethod = 'manual'
      end,
    })
  end,
  ['a modeline'] = function()
    return TEXT:gsub('\n$', ' # vim: foldmethod=manual\n')
  end,
}) do
  tests['foldmethod=manual from ' .. name .. ' stays'] = function()
    open((prepare()))
    t.equal({ 'toy', 'manual 000000 000000', 0 }, { vim.bo.filetype, folds(), vim.wo.foldlevel })
    t.keys('jzfj')
    t.equal('manual 011000 011000', folds())
  end
end

tests['foldmethod=manual that is typed stays'] = function()
  open()
  t.keys(':setlocal foldmethod=manual<CR>zE:edit b.txt<CR>:edit a.toy<CR>:edit<CR>')
  t.equal('manual 000000 000000', folds())
end

tests["the user's foldlevel stays"] = function()
  open(TEXT:gsub('\n$', ' # vim: foldlevel=0\n'))
  t.equal('expr 110110 110110', folds())
  t.open('b.toy', '# {{{\n1\n# }}}\n# vim: foldmethod=marker\n')
  t.equal('marker 1110 1110', folds())
end

tests['zf makes a fold, and the window is then folded by hand'] = function()
  open()
  t.keys('3Gzf3j')
  t.equal('manual 111221 001111', folds())
  t.open('b.toy', TEXT)
  t.keys('zd')
  t.equal('manual 000110 000000', folds())
end

tests['closed folds survive a session, a view and a change on disk'] = function()
  open()
  t.keys('4Gzc')
  local expected = 'expr 110110 000110'
  for _, saved in ipairs({ 'folds', 'localoptions' }) do
    vim.cmd('set sessionoptions+=' .. saved .. ' | mksession! session.vim')
    t.equal(expected, t.run_neovim('-S', 'session.vim', '-c', 'echo ' .. FOLDS))
  end
  vim.cmd('mkview! view.vim')
  t.equal(expected, t.run_neovim('a.toy', '-S', 'view.vim', '-c', 'echo ' .. FOLDS))
  t.write('a.toy', TEXT:gsub('2', '22'))
  vim.cmd('silent checktime')
  t.expect_painted(1, 'variable:f punctuation:{')
  t.wait_for_answers()
  t.equal({ '  22', expected }, { vim.fn.getline(5), folds() })
end

tests['other files in the window are not folded'] = function()
  open()
  local function options()
    return { vim.wo.foldmethod, vim.wo.foldexpr, vim.wo.foldlevel }
  end
  for _, command in ipairs({ 'edit b.txt', 'buffer a.toy | split c.txt', 'buffer a.toy | new' }) do
    vim.cmd(command)
    t.equal({ 'manual', '0', 0 }, options())
  end
  -- The window remembers its options for a hidden buffer, which meanwhile loses its grammar.
  vim.cmd('only | buffer a.toy | buffer b.txt')
  os.remove('.derilex/toy.dlx')
  t.expect('', function()
    return vim.fn.getbufvar('a.toy', '&filetype')
  end)
  vim.cmd('buffer a.toy')
  t.equal({ { 'manual', '0', 0 }, '000000' }, { options(), t.fold_levels() })
end

tests["the user's own foldexpr can be the plugin's"] = function()
  t.configure('ftplugin/toy.vim', "setlocal foldmethod=expr foldexpr=v:lua.require'derilex'.foldexpr()")
  open()
  t.equal('expr 110110 110110', folds())
end

return tests
