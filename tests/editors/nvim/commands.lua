-- `:Derilex` and `:checkhealth`.

local t = require('support')
local tests = {}

local function take_report_of_kill()
  if t.IS_WINDOWS then
    t.contains(t.take_message(), 'signal 15')
  end
end

tests['choose colours buffers that have no name'] = function()
  t.write('.derilex/toy.dlx', t.TOY)
  t.keys('ilet 1<Esc>')
  t.will_pick('^toy %(project%)')
  vim.cmd('Derilex choose')
  t.expect_painted(1, 'keyword:let number:1')
  local first = vim.api.nvim_get_current_buf()

  vim.cmd('new | Derilex choose json')
  t.keys('i[1]<Esc>')
  t.expect_painted(1, 'punctuation:[ number:1 punctuation:]')
  t.expect_painted(1, 'keyword:let number:1', first)
  t.keys('A @<Esc>')
  t.expect_squiggles({ '1:5 unmatched' })
  t.keys('xx')
  t.contains(select(2, pcall(vim.cmd.wall)), 'E141')
  t.equal({ '.derilex' }, vim.fn.readdir('.'))
  t.equal({ '', '' }, vim.tbl_map(vim.api.nvim_buf_get_name, vim.api.nvim_list_bufs()))

  vim.cmd.saveas('kept.txt')
  t.keys('A2<Esc>')
  t.expect_painted(1, 'punctuation:[ number:1 punctuation:] number:2')
  t.will_pick('automatic')
  vim.cmd('Derilex choose')
  t.expect_painted(1, '')
end

tests['a buffer that has no name gets comments, folds and why'] = function()
  t.write('.derilex/toy.dlx', t.STRUCTURED)
  t.keys('i{<CR>let<CR>}<Esc>:Derilex choose toy<CR>')
  t.expect('110', t.fold_levels)
  t.keys('2G:Derilex why<CR>')
  t.contains(t.wait_for_float(), 'keyword')
  t.keys('qgcc')
  t.equal('{\n# let\n}', t.text())
end

tests['choose completes names and refuses an unknown one'] = function()
  t.open_toy('let\n')
  t.expect_grammar('toy')
  t.equal({ 'toy' }, vim.fn.getcompletion('Derilex choose toy', 'cmdline'))
  t.equal({ 'restart', 'rule' }, vim.fn.getcompletion('Derilex r', 'cmdline'))
  vim.cmd('Derilex choose nothing')
  t.contains(t.take_message(), 'no grammar "nothing"; there are toy, ')
  vim.cmd('Derilex dance')
  t.contains(t.take_message(), 'no subcommand "dance"')
end

tests['new writes a grammar and opens it, and never overwrites one'] = function()
  vim.cmd('Derilex new toy')
  t.equal(t.native('.derilex/toy.dlx'), vim.fn.expand('%:.'))
  t.expect_grammar('derilex')
  vim.cmd('Derilex new toy')
  t.contains(t.take_message(), 'toy.dlx')
end

tests['restart starts a new server and keeps the choice'] = function()
  t.open_toy('1\n')
  vim.cmd('Derilex choose json')
  t.expect_grammar('json')
  local before = t.client().id
  vim.cmd('Derilex restart')
  t.keys('A true<Esc>')
  t.expect_painted(1, 'number:1 constant:true')
  t.keys('A 2<Esc>')
  t.expect_painted(1, 'number:1 constant:true number:2')
  t.expect(nil, function()
    return vim.lsp.get_client_by_id(before)
  end)
end

tests['restart brings back a server that has stopped'] = function()
  t.open_toy('let\n')
  t.expect_painted(1, 'keyword:let')
  t.client():stop(true)
  take_report_of_kill()
  t.expect_painted(1, '')
  t.keys('A 1<Esc>')
  vim.cmd('Derilex restart')
  t.expect_painted(1, 'keyword:let number:1')
  t.keys('A 2<Esc>')
  t.expect_painted(1, 'keyword:let number:1 number:2')
end

tests['restart kills a server that does not end when asked'] = function()
  t.open_toy('let\n')
  t.expect_painted(1, 'keyword:let')
  local old = t.client()
  old.rpc.request = function() end
  vim.cmd('Derilex restart')
  t.keys('A 1<Esc>')
  t.expect_painted(1, 'keyword:let number:1')
  t.expect(nil, function()
    return vim.lsp.get_client_by_id(old.id)
  end)
  take_report_of_kill()
  t.keys('A 2<Esc>')
  t.expect_painted(1, 'keyword:let number:1 number:2')
end

tests['log opens the log'] = function()
  vim.cmd('Derilex log')
  t.equal(vim.lsp.log.get_filename(), vim.api.nvim_buf_get_name(0))
end

tests['checkhealth names the binary and each grammar'] = function()
  t.open_toy('let\n')
  t.expect_grammar('toy')
  vim.cmd.checkhealth('derilex')
  t.contains(t.text(), vim.env.DERILEX)
  t.contains(t.text(), 'a.toy: toy (' .. vim.fn.getcwd() .. t.native('/.derilex/toy.dlx)'))
  assert(not t.text():find('ERROR'), t.text())
end

tests['a missing binary gives one message'] = function()
  vim.lsp.config('derilex', { cmd = { 'no-such-derilex', 'lsp' } })
  t.open_toy('let\n')
  t.contains(t.take_message(), 'cargo install')
  t.open('b.toy', 'let\n')
  vim.cmd('checkhealth derilex')
  t.contains(t.text(), 'cannot find "no-such-derilex"')
  vim.cmd.quit()

  vim.lsp.config('derilex', { cmd = { vim.env.DERILEX, 'lsp' } })
  vim.cmd('Derilex restart')
  t.expect_painted(1, 'keyword:let')
end

return tests
