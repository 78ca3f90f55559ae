-- One language inside another.

local t = require('support')
local tests = {}

local PAGE = [[
files "*.page"
use javascript
tag = "<script>" -> embed javascript until "</script"i
tag = /<\/?[a-z]+>/
_   = /[^<]+/
]]

local NOTES = [[
files "*.notes"
punctuation = ^ "```" (type: /\w+/) $ -> embed language(type) until ^ "```" $
punctuation = ^ "```" $
_           = any
]]

--- Opens a file, and adds a rule for `+` to the toy grammar beside it without saving that.
local function check_fence_follows_grammar(file, text, row)
  t.write('.derilex/toy.dlx', t.TOY)
  t.open(file, text)
  local buf = vim.api.nvim_get_current_buf()
  t.expect_painted(row, 'keyword:let number:1')
  vim.cmd.vsplit('.derilex/toy.dlx')
  t.expect_grammar('derilex')
  t.keys('Gooperator = "+"<Esc><C-w>w')
  t.expect_painted(row, 'keyword:let operator:+ number:1', buf)
  t.keys(row .. 'GA x<Esc>')
  t.expect_painted(row, 'keyword:let operator:+ number:1 variable:x', buf)
  t.equal({}, vim.diagnostic.get(buf))
end

tests["the host is back after the tag, in the middle of the guest's comment"] = function()
  t.write('.derilex/page.dlx', PAGE)
  t.open('a.page', '<script>if (a) { // x</script><b>if</b>\n<script>}</script>\n')
  local script = 'tag:<script> keyword:if punctuation:( variable:a punctuation:) punctuation:{ comment:// x'
  t.expect_painted(1, script .. ' tag:</script> tag:<b> tag:</b>')
  t.wait_for_structure()
  t.expect_checked_and_clean()
  t.keys('f{%')
  t.equal('1:16', t.cursor())
  t.keys('f/;;x')
  t.expect_painted(1, script .. '<script><b>if</b>')
end

tests["a fence follows the project's grammar, in a host that embeds by name"] = function()
  t.write('.derilex/notes.dlx', NOTES)
  check_fence_follows_grammar('a.notes', 'let\n```toy\nlet + 1\n```\n', 3)
  t.equal('', t.painted(1))
end

tests["a fence follows the project's grammar, in Neovim's own Markdown"] = function()
  check_fence_follows_grammar('a.md', '- item\n\n  > ```toy\n  > let + 1\n  > ```\n\nlet\n', 4)
  t.equal({ true, '' }, { vim.b.ts_highlight or vim.b.current_syntax == 'markdown', t.painted(7) })
  t.keys('Go````dlx<CR>_ = "```"<CR>```<CR>any<CR>````<CR>~~~json<CR>1<CR>~~~<Esc>')
  t.expect_painted(11, 'constant:any')
  t.equal('', t.painted(14))
  require('derilex').setup({ languages = { 'json' } })
  t.expect_painted(14, 'number:1')
end

tests['a fence in an excluded language is left alone'] = function()
  t.write('.derilex/toy.dlx', t.TOY)
  require('derilex').setup({ languages = { 'json' } })
  t.open('a.md', '```toy\nlet\n```\n```json\n1\n```\n```dlx\nany\n```\n')
  t.expect_painted(2, 'keyword:let')
  t.equal('number:1', t.painted(5))
  require('derilex').setup({ languages = { 'json' }, exclude = { 'Toy', 'json' } })
  -- All fences are painted at once.
  t.expect(true, function()
    return t.painted(8) ~= ''
  end)
  t.equal({ '', '' }, { t.painted(2), t.painted(5) })
end

return tests
