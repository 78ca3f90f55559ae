-- `gcc`, `gq` and the next line of a comment.

local t = require('support')
local tests = {}

local function open(text, grammar)
  t.write('.derilex/toy.dlx', grammar or t.TOY)
  t.open('a.toy', text)
end

--- Checks that `gq` joins each text into the other.
local function check_formatting(rules, cases)
  open('', 'files "*.toy"\n_ = /\\s+/\nvariable = /[a-z]+/\n' .. rules)
  for text, expected in pairs(cases) do
    vim.api.nvim_buf_set_lines(0, 0, -1, true, vim.split(text, '\n'))
    t.keys('gggqG')
    t.equal(expected, t.text())
  end
end

tests['comments follow the grammar as it is edited'] = function()
  open('let a\n')
  t.keys('gcc')
  t.equal('# let a', t.text())
  t.keys(':setlocal fo+=r<CR>A<CR>b<Esc>')
  t.equal('# let a\n# b', t.text())
  t.keys('ggdGilet a<Esc>:split .derilex/toy.dlx<CR>')
  t.expect_grammar('derilex')
  t.keys('5Gcccomment = "(*" until "*)"<Esc><C-w>w')
  t.expect('(* %s *)', function()
    return vim.bo.commentstring
  end)
  t.keys('gcc')
  t.equal('(* let a *)', t.text())
end

for name, rules in pairs({
  ['doc comments'] = 'comment.documentation = /\\/\\/[\\/!].*/\ncomment = "//" /.*/',
  ['one rule'] = 'comment = "//" /.*/',
  ['declared comments'] = 'comments "//"\ncomments "///"\ncomment = "//" /.*/',
}) do
  tests['gq keeps /// and //! whole, with ' .. name] = function()
    check_formatting(rules, {
      ['/// one\n/// two'] = '/// one two',
      ['  //! one\n  //! two'] = '  //! one two',
      ['// one\n// two\n/// three\n/// four'] = '// one two\n/// three four',
    })
    t.keys('ggdGi/// three four<Esc>:set textwidth=10 formatoptions+=o<CR>gqqofive<Esc>')
    t.equal('/// three\n/// four\n/// five', t.text())
  end
end

tests['gq keeps a repeated opener, or a doc comment of any spelling, whole'] = function()
  check_formatting('comment.documentation = ("#\'" | "-- |") /.*/\ncomment = ("#" | ";" | "--" | "⍝") /.*/', {
    ['## one\n## two'] = '## one two',
    [';; one\n;; two\n;;;; three\n;;;; four'] = ';; one two\n;;;; three four',
    ['--- one\n--- two'] = '--- one two',
    ["#' one\n#' two"] = "#' one two",
    ['-- | one\n-- | two'] = '-- | one two',
    ['⍝⍝ one\n⍝⍝ two'] = '⍝⍝ one two',
  })
end

tests['gq keeps the stars of a block comment'] = function()
  check_formatting('comment.documentation = "/*!" until "*/"\ncomment = "/*" until "*/" | "//" /.*/', {
    ['/**\n * one\n * two\n */'] = '/**\n * one two\n */',
    ['/*!\n * one\n * two\n */'] = '/*!\n * one two\n */',
    ['/*\n * one\n * two\n */'] = '/*\n * one two\n */',
    ['/** one\n * two\n */'] = '/** one two\n */',
  })
  t.keys(':set formatoptions+=r<CR>ggdGi/**<CR>one<CR>/<CR>/**/<CR>a<Esc>')
  t.equal('/**\n * one\n */\n/**/\na', t.text())
end

tests['a block comment without stars does not disturb line comments'] = function()
  check_formatting('comment = "--[[" until "]]" | "--" /.*/ - ("--[[" any*)', {
    ['  -- one\n  -- two'] = '  -- one two',
    ['--[[\none\ntwo\n]]'] = '--[[\none two\n]]',
    ['--[[ one\ntwo ]]'] = '--[[ one two ]]',
  })
end

tests["a bundled grammar keeps the comments of Neovim's filetype plugin"] = function()
  require('derilex').setup({ languages = { 'markdown' } })
  t.open('a.md', '> one\n> two\n')
  t.wait_for_structure()
  t.keys('gqG')
  t.equal('> one two', t.text())
end

return tests
