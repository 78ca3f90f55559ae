-- Colours and squiggles follow typing, whatever the text is like.

local t = require('support')
local tests = {}

tests['colours follow keys, undo and astral characters'] = function()
  t.open_toy('let\nlast')
  t.expect_painted(1, 'keyword:let')
  t.keys('Go"é😀\\n" 12<Esc>')
  t.expect_painted(3, 'string:"é😀 escape:\\n string:" number:12')
  t.keys('ggI# <Esc>')
  t.expect_painted(1, 'comment:# let')
  t.keys('u')
  t.expect_painted(1, 'keyword:let')
  t.keys('ggdGi7<Esc>')
  t.expect_painted(1, 'number:7')
end

tests['an answer that comes after the buffer was opened again is dropped'] = function()
  t.open_toy('let\n')
  t.expect_painted(1, 'keyword:let')
  local rpc, deliver = t.client().rpc, nil
  local request = rpc.request
  function rpc.request(method, params, callback, ...)
    local function hold(...)
      local answer = vim.F.pack_len(...)
      deliver = function()
        callback(vim.F.unpack_len(answer))
      end
    end
    return request(method, params, method:find('delta') and hold or callback, ...)
  end
  t.keys('A 1<Esc>')
  t.expect(true, function()
    return deliver ~= nil
  end)
  rpc.request = request
  t.keys('A x<Esc>:set filetype=toy<CR>')
  t.expect_painted(1, 'keyword:let number:1 variable:x')
  deliver()
  t.equal('keyword:let number:1 variable:x', t.painted(1))
end

tests["tokens are asked for without Neovim's wait"] = function()
  t.open_toy('xlet\n')
  t.expect_painted(1, 'variable:xlet')
  -- Neovim's timer never fires.
  vim.defer_fn = function() end
  t.keys('x')
  t.expect_painted(1, 'keyword:let')
  t.write('.derilex/toy.dlx', t.TOY:gsub('"let"', '"if"'))
  t.expect_painted(1, 'variable:let')
end

for format, ending in pairs({ dos = '\r\n', mac = '\r' }) do
  tests['line endings of the format ' .. format] = function()
    vim.o.fileformats = 'unix,dos,mac'
    t.open_toy(('# a\nlet 1\n'):gsub('\n', ending))
    t.equal(format, vim.bo.fileformat)
    t.expect_painted(1, 'comment:# a')
    t.keys('jAx<CR>2 @<Esc>')
    t.expect_painted(2, 'keyword:let number:1 variable:x')
    t.expect_painted(3, 'number:2')
    t.expect_squiggles({ '3:3 unmatched' })
  end
end

for format, text in pairs({ unix = 'a\rb\r\nlet\n1\n', dos = 'a\rb\r\r\nlet\r\n1\r\n' }) do
  tests['a carriage return inside a line of the format ' .. format] = function()
    t.open_toy(text)
    t.equal(format, vim.bo.fileformat)
    t.expect_painted(1, 'variable:a variable:b')
    t.expect_painted(2, 'keyword:let')
    t.keys('A5<Esc>jA<C-v><CR>x<Esc>jA @<Esc>')
    t.expect_painted(1, 'variable:a variable:b number:5')
    t.expect_painted(2, 'keyword:let variable:x')
    t.expect_squiggles({ '3:3 unmatched' })
  end
end

tests['code after a string of a million characters is coloured'] = function()
  t.open_toy('"' .. ('é'):rep(1000000) .. '" let\n')
  local function tail()
    return t.painted(1, 0, 2000002)
  end
  t.keys('$')
  t.expect('keyword:let', tail)
  t.keys('A 12<Esc>')
  t.expect('keyword:let number:12', tail)
end

tests['a stray @ in megabytes of real JSON gets a squiggle until it is deleted'] = function()
  require('derilex').setup({ languages = { 'json' } })
  local text = t.read(vim.env.DERILEX_LARGE_JSON)
  assert(#text > 3e6)
  t.open('ec2.json', text)
  t.expect_painted(2, 'property:"version" punctuation:: string:"2.0" punctuation:,')

  local row = vim.fn.searchpos('\\%>40000l^ *"type":"structure",$')[1]
  local colours = 'property:"type" punctuation:: string:"structure" punctuation:,'
  t.expect_painted(row, colours)
  t.expect_checked_and_clean()
  t.keys('0i@<Esc>')
  t.expect_squiggles({ row .. ':1 unmatched' })
  t.keys('xA1<Esc>')
  t.expect_squiggles({})
  t.expect_painted(row, colours .. ' number:1')
end

return tests
