-- Buffers for which the plugin paints, and sends the edits, in place of Neovim's LSP client.

local t = require('support')
local tests = {}

local LINE, PAINTED = 'let a 1 "b" # c\n', 'keyword:let variable:a number:1 string:"b" comment:# c'

local function marks()
  return #vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, {})
end

for name, lines in pairs({ ['100 KB'] = 6250, ['5 MB'] = 312500 }) do
  tests['only what is on the screen is painted, in ' .. name] = function()
    t.open_toy(LINE:rep(lines))
    t.expect_painted(1, PAINTED)
    t.keys('Go2 @<Esc>')
    t.expect_painted(lines + 1, 'number:2')
    t.expect_squiggles({ lines + 1 .. ':3 unmatched' })
    t.keys(':split<CR>3000G')
    t.expect_painted(3000, PAINTED)
    t.equal({ PAINTED, '' }, { t.painted(lines), t.painted(1500) })
    t.write('.derilex/toy.dlx', t.TOY .. 'operator = "@"\n')
    t.expect_painted(lines + 1, 'number:2 operator:@')
    t.expect_squiggles({})
    assert(marks() < 1000, marks())
    local peak = vim.uv.getrusage().maxrss / 1024
    assert(peak < 150, ('Neovim took %d MB'):format(peak))
    vim.cmd('Derilex why')
    t.contains(t.wait_for_float(), 'keyword')
  end
end

tests['a file of 100 KB has a client, which is not asked for all tokens'] = function()
  local methods = {}
  vim.api.nvim_create_autocmd('LspRequest', {
    callback = function(event)
      methods[event.data.request.method] = true
    end,
  })
  t.open_toy(LINE:rep(6250))
  t.keys('A 2<Esc>')
  t.expect_painted(1, PAINTED .. ' 2')
  t.wait_for_answers()
  t.equal(1, #vim.lsp.get_clients({ bufnr = 0 }))
  t.equal({ true }, { methods['textDocument/semanticTokens/range'], methods['textDocument/semanticTokens/full'] })
end

tests['a large file has comments, %, indent and an outline'] = function()
  t.write('.derilex/toy.dlx', t.TOY .. 'punctuation = /[{}]/\nheading = "= " /.*/\n')
  t.open('a.toy', '{\n' .. ('# }\n'):rep(200000) .. '= End\n}\n')
  t.wait_for_structure()
  t.keys('%')
  t.equal('200003:1', t.cursor())
  t.keys(':set sw=2<CR>o{<CR>a<Esc>gcc')
  t.equal('  # a', vim.fn.getline('$'))
  t.keys('gO')
  t.contains(t.text(), 'a.toy|200002 col 1| [String] End')
end

tests['a file that grows or is read again changes sides'] = function()
  t.open_toy(LINE)
  t.expect_painted(1, PAINTED)
  t.keys('yy50000pG')
  t.expect_painted(50001, PAINTED)
  t.expect({}, function()
    return vim.lsp.get_clients({ bufnr = 0 })
  end)
  t.keys('uA 1<Esc>0x')
  t.expect_painted(1, 'variable:et variable:a number:1 string:"b" comment:# c 1')
  t.equal(1, #vim.lsp.get_clients({ bufnr = 0 }))
  vim.cmd.write()
  for _, first in ipairs({ '1', '22' }) do
    t.write('a.toy', first .. '\n' .. LINE:rep(50000))
    vim.cmd.checktime()
    t.expect_painted(1, 'number:' .. first)
  end
  t.keys('ggA let<Esc>')
  t.expect_painted(1, 'number:22 keyword:let')
end

tests['of one huge line, only the visible part is painted'] = function()
  t.open_toy(('let "é" '):rep(100000) .. '\n')
  for _, wrap in ipairs({ 'wrap', 'nowrap' }) do
    t.keys(':set ' .. wrap .. '<CR>0A1 <Esc>')
    t.expect(true, function()
      return vim.endswith(t.painted(1, 0, 899990), wrap == 'wrap' and '" number:1' or '" number:1 number:1')
    end)
    assert(marks() < 1000, marks())
  end
end

tests['the lines of a closed fold are not painted'] = function()
  t.write('.derilex/toy.dlx', t.TOY .. 'punctuation = /[{}]/\n')
  t.open('a.toy', '{\n' .. LINE:rep(6000) .. '} 1\n')
  t.expect(1, function()
    return vim.fn.foldlevel(2)
  end)
  t.keys('zc')
  t.expect_painted(6002, 'punctuation:} number:1')
  assert(marks() < 10, marks())
end

--- Applies changes as a server does.
local function apply(text, change)
  local function offset(position)
    local at = 0
    for _ = 1, position.line do
      at = assert(text:find('\n', at + 1, true), 'a change is past the end')
    end
    return at + position.character
  end
  return text:sub(1, offset(change.range.start)) .. change.text .. text:sub(offset(change.range['end']) + 1)
end

tests["the server's text equals the buffer after any keys"] = function()
  local KEYS = {
    'x', 'dd', 'ggdG', 'u', 'u', '<C-r>', 'J', 'p', 'P', 'yy', 'yG', 'j', 'k', 'G', '$', '0', '900l', '>>', '.',
    'oé<Esc>', 'O<Esc>', 'ia<CR>b<Esc>', 'i<BS><Esc>', '999aé€<Esc>', 'r<CR>', '<C-v>jIv<Esc>', 'i<C-v><CR><Esc>',
    ':%s/a/c\\rd/e<CR>', ':%s/b\\n//e<CR>', ':g/c/m0<CR>', ':sort<CR>', ':earlier 3<CR>', ':t.<CR>',
  }
  math.randomseed(1)
  vim.cmd('edit a.toy | set fileformat=unix nomore shortmess+=s report=9999')
  local text, buf = '', vim.api.nvim_get_current_buf()
  local client = { rpc = {} }
  function client.rpc.notify(_, params)
    text = vim.iter(params.contentChanges or {}):fold(text, apply)
  end
  local sync = require('derilex.sync').open(client, buf, 'file:///a.toy', '')
  vim.api.nvim_buf_attach(buf, false, {
    on_lines = function(_, _, _, ...)
      sync:note_change(...)
    end,
  })
  for step = 1, 3000 do
    local keys = #text > 50000 and 'ggdG' or KEYS[math.random(#KEYS)]
    vim.cmd('silent! normal ' .. vim.keycode(keys))
    vim.o.undolevels = vim.o.undolevels
    sync:flush()
    assert(text == t.text():gsub('\r', ' ') .. '\n', ('step %d: %s'):format(step, keys))
  end
  vim.v.errmsg = ''
end

return tests
