-- Which buffers are coloured, as grammars and files come and go.

local t = require('support')
local tests = {}

tests['a grammar that is added, changed and deleted is followed'] = function()
  t.open('a.toy', 'let x @\n')
  t.expect(true, function()
    return t.client() ~= nil and vim.tbl_isempty(t.client().requests)
  end)
  t.equal({}, vim.lsp.get_clients({ bufnr = 0 }))

  t.write('.derilex/toy.dlx', t.TOY)
  t.expect_painted(1, 'keyword:let variable:x')
  t.expect_squiggles({ '1:7 unmatched' })
  t.expect_grammar('toy')

  t.write('.derilex/toy.dlx', t.TOY .. 'operator = "@"\n')
  t.expect_painted(1, 'keyword:let variable:x operator:@')
  t.expect_squiggles({})

  os.remove('.derilex/toy.dlx')
  t.expect_painted(1, '')
  t.expect_grammar(nil)
end

tests['edits reach the server after a time without a grammar'] = function()
  t.open_toy('let\n')
  t.expect_painted(1, 'keyword:let')
  os.remove('.derilex/toy.dlx')
  t.expect_grammar(nil)
  t.keys('A 1<Esc>')
  t.write('.derilex/toy.dlx', t.TOY)
  t.expect_painted(1, 'keyword:let number:1')
  t.keys('A x<Esc>')
  t.expect_painted(1, 'keyword:let number:1 variable:x')
end

tests['a language that Neovim highlights is left alone until asked for'] = function()
  t.open('a.json', '[1, @]\n')
  local json = vim.api.nvim_get_current_buf()
  -- Once a later buffer is coloured, the server has answered about this one.
  vim.cmd.split()
  t.open_toy('let\n')
  t.expect_painted(1, 'keyword:let')
  t.equal({}, vim.lsp.get_clients({ bufnr = json }))

  require('derilex').setup({ languages = { 'json' } })
  t.expect_squiggles({ '1:5 unmatched' }, json)
  require('derilex').setup()
  t.expect_squiggles({}, json)
  t.expect_painted(1, '', json)
end

tests["a project's grammar takes over a known language, and gives it back"] = function()
  t.write('.derilex/mine.dlx', 'files "*.json"\nkeyword = any\n')
  t.open('a.json', '@')
  t.expect_painted(1, 'keyword:@')
  os.remove('.derilex/mine.dlx')
  t.expect_grammar(nil)
  t.expect_squiggles({})
end

tests['a bundled grammar colours what Neovim cannot'] = function()
  t.open('server.log', '2024-01-02 03:04:05 ERROR it broke\n')
  t.expect_grammar('log')
  t.expect(true, function()
    return t.painted(1) ~= ''
  end)
end

tests[':e! keeps the colours live'] = function()
  t.open_toy('let\n')
  t.keys('A @<Esc>')
  t.expect_squiggles({ '1:5 unmatched' })
  t.write('a.toy', '12\n')
  vim.cmd('edit!')
  t.expect_painted(1, 'number:12')
  t.expect_squiggles({})
  t.keys('A let<Esc>')
  t.expect_painted(1, 'number:12 keyword:let')
end

tests['a file that changes on disk is recoloured'] = function()
  t.open_toy('let\n')
  t.expect_painted(1, 'keyword:let')
  t.write('a.toy', '12345\n')
  vim.cmd.checktime()
  t.expect_painted(1, 'number:12345')
end

tests['a renamed file gets the grammar of its new name'] = function()
  t.write('.derilex/other.dlx', 'files "*.other"\n_ = /\\s+/\nstring = /[a-z@]+/\n')
  t.open_toy('let @\n')
  t.expect_squiggles({ '1:5 unmatched' })

  vim.cmd.saveas('b.other')
  t.expect_painted(1, 'string:let string:@')
  t.equal({}, vim.diagnostic.get())

  vim.cmd.file('c.unknown')
  t.expect_painted(1, '')
  t.keys('A 1<Esc>')

  vim.cmd.file('d.toy')
  t.keys('A 2<Esc>')
  t.expect_painted(1, 'keyword:let number:1 number:2')
  t.keys('A 3<Esc>')
  t.expect_painted(1, 'keyword:let number:1 number:2 number:3')
end

tests['a file that does not exist yet is coloured'] = function()
  t.write('.derilex/toy.dlx', t.TOY)
  vim.cmd.edit('deep/new.toy')
  t.keys('ilet<Esc>')
  t.expect_painted(1, 'keyword:let')
end

return tests
