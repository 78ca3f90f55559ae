-- Which buffers are coloured, as grammars and files come and go.

local t = require('support')
local tests = {}

tests['a grammar that is added, changed and deleted is followed'] = function()
  t.open('a.toy', 'let x @\n')
  t.wait_for_answers()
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
  t.keys('A let<Esc>')
  t.expect_painted(1, 'number:12345 keyword:let')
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

tests['a bundled grammar that nobody asked for gives no squiggles, and can be turned off'] = function()
  t.open('a.ndjson', '{{ x }} 1\n')
  t.expect_grammar('json')
  t.expect_painted(1, 'punctuation:{{ punctuation:}} number:1')
  t.expect_checked_and_clean()
  require('derilex').setup({ languages = { 'json' } })
  t.expect_squiggles({ '1:4 unmatched' })
  t.will_pick('none')
  vim.cmd('Derilex choose')
  t.expect_painted(1, '')
  t.expect_squiggles({})
  t.equal('', vim.bo.filetype)
end

tests['a first line finds the grammar, also when it is typed later'] = function()
  t.write('.derilex/toy.dlx', t.TOY .. 'firstline /#!.*toy/\n')
  t.open('deploy', '#!/usr/bin/env toy\nlet\n')
  t.expect_painted(2, 'keyword:let')
  t.equal('toy', vim.bo.filetype)
  t.open('other', 'let\n')
  t.wait_for_answers()
  t.keys('O#!/bin/toy<Esc>')
  t.expect_painted(2, 'keyword:let')
  t.keys('cclet<Esc>')
  t.expect_grammar(nil)
end

tests['a broken grammar shows in the status, which leads to the error'] = function()
  t.write('.derilex/toy.dlx', t.TOY .. 'operator = (\n')
  t.open('a.toy', 'let\n')
  t.contains(t.take_message(), t.native('the grammar toy is broken: .derilex/toy.dlx:10: '))
  t.equal('toy (broken, see :Derilex error)', require('derilex').status())
  t.keys(':vsplit | Derilex error<CR>')
  t.take_message()
  t.equal({ 'toy.dlx', 10 }, { vim.fn.expand('%:t'), vim.fn.line('.') })
  t.expect_grammar('derilex')
  t.keys('dd<C-w>w')
  t.expect('toy', require('derilex').status)
  t.expect_painted(1, 'keyword:let')
end

tests['a UNC path gives no error'] = function()
  local uri_from_bufnr = vim.uri_from_bufnr
  -- Only Neovim on Windows makes such a URI.
  vim.uri_from_bufnr = function(buf)
    return (uri_from_bufnr(buf):gsub('^file://.*/', 'file://%%5c%%5cwsl$%%5cUbuntu%%5c'))
  end
  t.open('a.toy', 'let\n')
  t.wait_for_answers()
  t.equal({}, t.messages)
end

tests["the old side of a diff has the file's colours, and no squiggles"] = function()
  t.open_toy('let 1\n')
  local old = vim.fn.tempname() .. '/x1_a.toy'
  t.write(old, 'let old @\n')
  t.keys(':vertical diffsplit ' .. old .. '<CR>')
  t.expect_painted(1, 'keyword:let variable:old')
  t.equal('diff', vim.wo.foldmethod)
  t.keys(':q<CR>:vertical new | set buftype=nofile | call setline(1, "7 @") | windo diffthis<CR><C-w>t')
  t.expect_painted(1, 'number:7')
  t.expect_checked_and_clean()
end

tests['the old side of a diff has a grammar that was chosen for the file'] = function()
  t.write('.derilex/toy.dlx', t.TOY)
  t.open('a.txt', 'let 1\n')
  vim.cmd('Derilex choose toy')
  t.expect_grammar('toy')
  t.write('x1_a.txt', 'let old\n')
  t.keys(':vertical diffsplit x1_a.txt<CR>')
  t.expect_painted(1, 'keyword:let variable:old')
  t.wait_for_answers()
end

return tests
