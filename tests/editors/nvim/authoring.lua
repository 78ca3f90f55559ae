-- Writing a grammar: warnings, fixes, navigation, the live preview and the inspector.

local t = require('support')
local tests = {}

--- Opens a file with its grammar beside it, and gives the file's buffer.
local function open_beside_grammar(text)
  t.open_toy(text)
  local file = vim.api.nvim_get_current_buf()
  vim.cmd.vsplit('.derilex/toy.dlx')
  t.expect_grammar('derilex')
  return file
end

tests['an unsaved grammar recolours its file, and a broken one keeps the colours'] = function()
  local file = open_beside_grammar('let x +\n')
  t.expect_squiggles({ '1:7 unmatched' }, file)
  t.keys('Gooperator = "+"<Esc>')
  t.expect_painted(1, 'keyword:let variable:x operator:+', file)
  t.expect_squiggles({}, file)

  t.keys('A (<Esc>')
  t.expect(1, function()
    return vim.diagnostic.count(0)[vim.diagnostic.severity.ERROR]
  end)
  t.keys('<C-w>wA+<Esc>')
  t.expect_painted(1, 'keyword:let variable:x operator:+ operator:+')
  t.equal(t.TOY, t.read('.derilex/toy.dlx'))
end

tests['a rule that cannot win gets a warning and a quick fix'] = function()
  local file = open_beside_grammar('true\n')
  t.keys('Goconstant = "true"<Esc>0')
  t.expect_squiggles({ '10:1 unreachable-rule' })
  t.equal(vim.diagnostic.severity.WARN, vim.diagnostic.get(0)[1].severity)
  t.will_pick('^Move')
  t.keys('gra')
  t.expect_squiggles({})
  t.expect_painted(1, 'constant:true', file)
end

tests['why explains the token as plain text and jumps to its rule'] = function()
  t.open_toy('x let\n')
  t.expect_grammar('toy')
  t.keys('$')
  vim.cmd('Derilex why')
  local text = t.wait_for_float()
  t.contains(text, 'keyword')
  t.contains(text, 'variable')
  t.equal({ '', '' }, { vim.bo.filetype, vim.bo.syntax })
  t.keys('<CR>')
  t.equal({ 'toy.dlx', 6 }, { vim.fn.expand('%:t'), vim.fn.line('.') })
  t.equal(nil, t.float_text())

  t.keys('<C-o>0')
  vim.cmd('Derilex rule')
  t.expect('variable = /[a-z]+/', vim.api.nvim_get_current_line)
end

tests['hover, definition, rename, completion, outline, folds and comments'] = function()
  t.open('a.dlx', 'let digits = /[0-9]+/\nnumber = digits -> push rest\nmode rest {\n  _ = " " -> pop\n}\n')
  t.expect_grammar('derilex')
  t.keys('K')
  t.contains(t.wait_for_float(), 'atches')

  t.expect(1, function()
    return vim.fn.foldlevel(4)
  end)

  t.keys('2Gfd<C-]>')
  t.equal({ 1, 4 }, vim.api.nvim_win_get_cursor(0))
  vim.lsp.buf.rename('figures')
  t.expect('number = figures -> push rest', function()
    return vim.fn.getline(2)
  end)

  -- Insert mode has to last until the answer comes.
  local leave = vim.fn.timer_start(15000, function()
    vim.api.nvim_input('<Esc>')
  end)
  vim.api.nvim_create_autocmd({ 'TextChangedI', 'TextChangedP' }, {
    callback = function()
      return vim.fn.getline('.'):find('figures$') and vim.api.nvim_input('<Esc>') > 0
    end,
  })
  vim.api.nvim_feedkeys(vim.keycode('Gostring = fig<C-x><C-o>'), 'tx!', false)
  vim.fn.timer_stop(leave)
  t.equal('string = figures', vim.fn.getline('$'))

  t.keys('2Ggcc')
  t.equal('# number = figures -> push rest', vim.fn.getline(2))

  t.keys('gO')
  t.expect('qf', function()
    return vim.bo.filetype
  end)
  t.contains(t.text(), 'rest')
end

tests['a rule of a bundled grammar opens read-only'] = function()
  t.open('a.ndjson', '12\n')
  t.expect_grammar('json')
  vim.cmd('Derilex rule')
  t.expect('derilex://bundled/json.dlx', vim.fn.bufname)
  t.contains(vim.api.nvim_get_current_line(), 'number')
  t.expect_grammar('derilex')
  t.equal(false, vim.bo.modifiable)
end

tests['a grammar has % and indent by its tokens'] = function()
  t.open('a.dlx', 'x = "a" -> push m\nmode m {\n  _ = "}" -> pop\n}\n')
  t.wait_for_structure()
  t.keys('2G%')
  t.equal('4:1', t.cursor())
  t.keys(':set sw=2 et<CR>omode n {<CR>_ = /{/<CR>}<Esc>')
  t.equal({ 'mode n {', '  _ = /{/', '}' }, vim.fn.getline(5, 7))
end

return tests
