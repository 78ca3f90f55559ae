-- Follows docs/tutorial.md, with the text of its own code blocks.

local t = require('support')
local tests = {}

local next_block = t.read(t.ROOT .. '/docs/tutorial.md'):gmatch('```%a+\n(.-)```')

local function shell(script)
  local done = vim.system({ 'bash', '-ec', script }):wait()
  assert(done.code == 0, done.stderr)
  return done.stdout
end

local function add_at_the_end(text)
  t.keys('Go' .. vim.trim(text) .. '<Esc>')
end

tests['it works as written'] = function()
  shell(next_block())
  vim.cmd.edit('hello.toy')
  vim.api.nvim_paste(next_block(), false, -1)
  vim.cmd.write()
  local hello = vim.api.nvim_get_current_buf()
  t.expect_painted(1, 'comment:# Greets three times.')
  vim.cmd('vsplit .derilex/toy.dlx')

  t.keys('ggdG')
  vim.api.nvim_paste(vim.trim(next_block()), false, -1)
  t.expect_painted(2, 'variable:let variable:count number:3', hello)
  t.expect_painted(4, 'variable:say punctuation:( string:"Hello escape:\\n string:" punctuation:)', hello)
  t.expect_squiggles({ '2:11 unmatched' }, hello)
  add_at_the_end(next_block())
  t.expect_squiggles({}, hello)

  add_at_the_end(next_block())
  t.expect_squiggles({ '11:1 unreachable-rule' })
  t.will_pick('^Move')
  t.keys('0gra')
  t.expect_painted(2, 'keyword:let variable:count operator:= number:3', hello)

  t.keys('<C-w>w3G0:Derilex why<CR>')
  t.contains(t.wait_for_float(), 'variable')
  t.keys('<CR>')
  t.equal('keyword     = "let" | "repeat"', vim.api.nvim_get_current_line())

  add_at_the_end(next_block())
  t.expect(11, function()
    return (vim.diagnostic.get(0)[1] or {}).lnum
  end)
  t.contains(vim.diagnostic.get(0)[1].message, 'variable "letter"')
  t.will_pick('^Accept')
  t.keys('0]dgra')
  t.expect_squiggles({})
  vim.cmd.write()
  t.contains(shell(next_block()), 'Greets three times')
  t.equal(next_block(), t.read('.derilex/toy.dlx'))
end

tests['its file is a whole language'] = function()
  require('derilex').setup({ close_quotes = true })
  local tutorial = t.read(t.ROOT .. '/docs/tutorial.md')
  t.write('.derilex/toy.dlx', tutorial:match('.*```dlx\n(.-)```'))
  t.open('hello.toy', tutorial:match('```toy\n(.-)```'))
  t.wait_for_structure()
  t.equal('toy', vim.bo.filetype)
  t.keys(':set sw=2 et<CR>2Ggcc')
  t.equal('# let count = 3', vim.fn.getline(2))
  t.keys('gcc3Go# a } here<CR>repeat 2 {<CR>say(":(<Esc>A)<CR>}<Esc>')
  t.equal({ '  # a } here', '  repeat 2 {', '    say(":(")', '  }' }, vim.fn.getline(4, 7))
  t.keys('3G%')
  t.equal('9:1', t.cursor())
  t.expect('001122110', t.fold_levels)
  t.keys('3Gzc')
  t.equal(8, vim.fn.foldclosedend(3))

  -- The outline lists what the grammar marks as declared.
  local declaring = tutorial:match('.*```text\n(.-)```')
  t.write('.derilex/toy.dlx', t.read('.derilex/toy.dlx') .. declaring)
  t.expect_painted(2, 'keyword:let  variable:count operator:= number:3')
  t.keys('gO')
  t.expect('hello.toy|2 col 5-10| [Variable] count', t.text)
end

return tests
