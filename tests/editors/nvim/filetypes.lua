-- A grammar's language behaves as a built-in filetype does. Few tests here wait: a file is set up
-- by the time that the command which opens it has ended.

local t = require('support')
local tests = {}

local function open(text, grammar)
  t.write('.derilex/toy.dlx', grammar or t.STRUCTURED)
  t.open('a.toy', text)
end

--- The filetype, and the grammar if there is one.
local function state()
  return { vim.bo.filetype, require('derilex').grammar() }
end

tests["a file without a filetype gets its grammar's name, for as long as that serves it"] = function()
  t.write('ftplugin/toy.lua', 'vim.bo.commentstring = "## %s"')
  vim.opt.runtimepath:append(vim.fn.getcwd())
  open('let {\n1\n}\n')
  t.equal({ 'toy', '## %s' }, { vim.bo.filetype, vim.bo.commentstring })
  t.expect('110', t.fold_levels)
  t.write('.derilex/toy.dlx', t.STRUCTURED:gsub('%*%.toy', '*.other'))
  t.expect('', function()
    return vim.bo.filetype
  end)
  t.equal({ '', 'manual', vim.go.matchpairs }, { vim.bo.indentexpr, vim.wo.foldmethod, vim.bo.matchpairs })
  t.equal({ 0, '000' }, { vim.fn.maparg('%', 'n', false, true).buffer, t.fold_levels() })
end

tests['a filetype from Neovim or the user stays, and its fallback does not'] = function()
  open('# let\n', t.STRUCTURED .. 'files "*.txt" "*.conf"\n')
  t.equal('toy', vim.bo.filetype)
  vim.cmd('edit')
  t.equal('toy', vim.bo.filetype)
  vim.cmd('set filetype=conf')
  t.equal({ 'conf', 'toy' }, state())
  for file, filetype in pairs({ ['b.conf'] = 'conf', ['b.txt'] = 'text' }) do
    t.open(file, '# let\n')
    t.equal({ filetype, '# %s' }, { vim.bo.filetype, vim.bo.commentstring })
  end
end

tests['a file that is saved under a known name gets that filetype'] = function()
  open('1\n')
  vim.cmd.saveas('b.py')
  t.equal('python', vim.bo.filetype)
end

tests[':argdo finds each file set up, also from the command line'] = function()
  t.write('.derilex/toy.dlx', t.TOY:gsub('"#"', '"//"') .. 'files "*.conf"\n')
  local files = { 'a.toy', 'b.conf', 'c.toy' }
  -- With `setup()` in init.lua, the plugin is loaded before Neovim's filetype detection.
  for _, init in ipairs({ '', 'require("derilex").setup()' }) do
    t.configure('init.lua', init)
    for _, file in ipairs(files) do
      t.write(file, 'let\n')
    end
    local filetypes = t.run_neovim('-c', 'silent argdo execute "normal gcc" | update', '-c', 'echo &ft', unpack(files))
    t.equal({ '// let\n', '// let\n', '// let\n' }, vim.tbl_map(t.read, files))
    t.equal('toy', filetypes)
  end
end

tests['a file that was loaded in the background is set up when it is shown'] = function()
  t.write('.derilex/toy.dlx', t.TOY)
  t.write('a.toy', 'let\n')
  vim.cmd('call bufload(bufadd("a.toy")) | buffer a.toy | normal gcc')
  t.equal('# let', t.text())
end

for _, when in ipairs({ 'before', 'after' }) do
  tests['ftplugin, after/ftplugin, EditorConfig, modeline: a grammar from ' .. when .. ' the file'] = function()
    t.configure('ftplugin/toy.vim', 'setlocal textwidth=1 softtabstop=1 tabstop=1 shiftwidth=1')
    t.configure('after/ftplugin/toy.lua', 'vim.cmd("setlocal softtabstop=2 tabstop=2 shiftwidth=2")')
    t.write('.editorconfig', '[*]\ntab_width = 3\nindent_style = space\n')
    local text = 'let\n# vim: shiftwidth=4 commentstring=#%s\n'
    if when == 'after' then
      t.open('a.toy', text)
      t.write('.derilex/toy.dlx', t.TOY)
      t.wait_for_structure()
    else
      open(text)
    end
    for _ = 1, 2 do
      local found = { vim.bo.textwidth, vim.bo.softtabstop, vim.bo.tabstop, vim.bo.shiftwidth, vim.bo.commentstring }
      t.equal({ 1, 2, 3, 4, '#%s' }, found)
      vim.cmd.edit()
    end
  end
end

tests['EditorConfig overrules the ftplugin also when the file is read again'] = function()
  t.configure('ftplugin/toy.vim', 'setlocal shiftwidth=1')
  t.write('.editorconfig', '[*]\nindent_size = 3\n')
  open('let\n')
  t.equal(3, vim.bo.shiftwidth)
  vim.cmd.edit()
  t.equal(3, vim.bo.shiftwidth)
  vim.cmd('let g:editorconfig = v:false | edit b.toy')
  t.equal(1, vim.bo.shiftwidth)
end

tests['an ftplugin can keep an option at its default'] = function()
  t.configure('after/ftplugin/toy.lua', 'vim.bo.indentexpr = ""; vim.bo.commentstring = ""')
  open('let\n')
  t.equal({ '', '' }, { vim.bo.indentexpr, vim.bo.commentstring })
  t.contains(vim.bo.comments, ':##')
end

tests['another filetype undoes everything, and builds on none of it'] = function()
  t.configure('ftplugin/other.vim', [[
    setlocal comments+=:! matchpairs+=<:> indentkeys+=x
    let b:undo_ftplugin = 'setlocal comments< matchpairs< indentkeys<'
  ]])
  local function settings()
    local names = { 'comments', 'commentstring', 'matchpairs', 'indentexpr', 'indentkeys', 'foldmethod', 'foldexpr' }
    local values = vim.tbl_map(function(name)
      return vim.o[name]
    end, names)
    return { values, vim.wo.foldlevel, t.fold_levels(), vim.api.nvim_buf_get_keymap(0, ''), t.painted(1), state() }
  end
  t.open('a.other', '{\n1\n}\n')
  vim.cmd('set filetype=other')
  local expected = settings()
  open('{\n1\n}\n')
  local served = { vim.bo.comments, vim.bo.indentexpr, t.fold_levels(), state() }
  vim.cmd('set filetype=other')
  t.equal(expected, settings())
  vim.cmd('set filetype=toy')
  t.equal(served, { vim.bo.comments, vim.bo.indentexpr, t.fold_levels(), state() })
end

tests['a bundled grammar leaves a filetype that the user has set'] = function()
  t.open('a.py', 'x = 1\n')
  vim.cmd('set filetype=text')
  t.equal({ 'text' }, state())
  t.open('a.json', '[1]\n')
  for _, languages in ipairs({ {}, { 'json' } }) do
    require('derilex').setup({ languages = languages })
    for _, filetype in ipairs({ 'bigfile', '', 'text', 'json' }) do
      vim.cmd('set filetype=' .. filetype)
      t.wait_for_answers()
      t.equal({ filetype, filetype == 'json' and languages[1] or nil }, state())
    end
  end
end

tests['a bundled grammar leaves a filetype from a modeline or a plugin'] = function()
  t.open('a.py', 'x = 1\n# vim: ft=text\n')
  t.equal({ 'text' }, state())
  t.open('a.log', 'ERROR\n# vim: ft=text\n')
  t.equal({ 'text' }, state())
  vim.filetype.add({ pattern = { ['big%..*'] = { 'bigfile', { priority = 10 } } } })
  for _, file in ipairs({ 'big.json', 'big.log' }) do
    t.open(file, '[1]\n')
    t.equal({ 'bigfile' }, state())
  end
  vim.cmd('autocmd BufRead none.json set filetype=')
  t.open('none.json', '[1]\n')
  t.equal({ '' }, state())
  t.open('a.tfvars', 'a = 1\n')
  t.equal(vim.fn.globpath(vim.env.VIMRUNTIME, 'syntax/terraform-vars.*') == '' and 'hcl' or nil, state()[2])
end

tests["the user's own grammar yields to :set and modelines, but not to detection"] = function()
  open('let\n')
  for _, filetype in ipairs({ '', 'text', 'json' }) do
    vim.cmd('set filetype=' .. filetype)
    t.equal({ filetype }, state())
  end
  vim.cmd('filetype detect')
  t.equal({ 'toy', 'toy' }, state())
  t.keys(':set filetype=toy.extra<CR>')
  t.equal({ 'toy.extra', 'toy' }, state())
  t.open('b.toy', 'let\n# vim: ft=text\n')
  t.equal({ 'text' }, state())
  vim.cmd('autocmd BufRead c.toy set filetype=mine')
  t.open('c.toy', 'let\n')
  t.equal({ 'mine', 'toy' }, state())
end

tests["a change on disk keeps the plugin's filetype and the user's apart"] = function()
  local function change_on_disk(text)
    t.write('a.toy', text)
    vim.cmd('silent checktime')
    t.equal(text, t.text() .. '\n')
    t.wait_for_answers()
  end
  open('1\n')
  vim.cmd('set filetype=text')
  change_on_disk('22\n')
  t.equal({ 'text' }, state())
  vim.cmd('set filetype=toy')
  change_on_disk('333\n')
  t.equal({ 'toy', 'toy' }, state())
  os.remove('.derilex/toy.dlx')
  t.expect({ '' }, state)
end

tests["a grammar's name as the filetype brings the grammar"] = function()
  t.write('.derilex/other.dlx', 'files "*.other"\nstring = any+\n')
  t.write('.derilex/toy.dlx', t.TOY)
  for _, file in ipairs({ 'a.txt', 'a.other', 'a.unknown', '' }) do
    vim.cmd('new ' .. file)
    t.keys('ilet<Esc>:set filetype=toy<CR>')
    t.expect_painted(1, 'keyword:let')
    t.equal({ 'toy', 'toy' }, state())
  end
  vim.cmd('buffer a.other | set filetype=other')
  t.expect_painted(1, 'string:let')
end

tests['a server that does not answer holds up one file only'] = function()
  local waits, wait = 0, vim.wait
  local function yes()
    return true
  end
  vim.lsp.config('derilex', {
    cmd = function()
      return { request = yes, notify = yes, terminate = yes, is_closing = function() return false end }
    end,
  })
  vim.wait = function(_, ...)
    waits = waits + 1
    return wait(20, ...)
  end
  t.open('a.toy', 'let\n')
  t.open('b.toy', 'let\n')
  vim.wait = wait
  t.equal({ 1, 'b.toy' }, { waits, vim.fn.bufname() })
end

return tests
