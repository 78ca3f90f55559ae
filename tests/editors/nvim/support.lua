-- What the tests do to Neovim, and what they read back from it.

local t = {}

t.ROOT = vim.fs.normalize(vim.fs.dirname(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2))) .. '/../../..')
t.PLUGIN = t.ROOT .. '/editors/nvim'
t.IS_WINDOWS = vim.fn.has('win32') == 1

--- With the system's separator.
function t.native(path)
  return t.IS_WINDOWS and (path:gsub('/', '\\')) or path
end

function t.read(path)
  local file = assert(io.open(path, 'rb'))
  local text = file:read('*a')
  file:close()
  return text
end

function t.write(path, text)
  vim.fn.mkdir(vim.fs.dirname(path), 'p')
  local file = assert(io.open(path, 'wb'))
  file:write(text)
  file:close()
end

t.TOY = t.read(t.ROOT .. '/tests/editors/toy.dlx')

--- The toy language with brackets, declarations and strings of several lines.
t.STRUCTURED = t.TOY .. [[
punctuation = /[(){}\[\],]/
keyword     = "fn " (function.declaration: /[a-z]+/)
string      = "'" /[^']*/ "'"
]]

--- Writes a file into the user's configuration, such as `after/ftplugin/toy.vim`.
function t.configure(path, text)
  t.write(vim.fn.stdpath('config') .. '/' .. path, text)
  -- `--clean` leaves these folders out.
  vim.opt.runtimepath:prepend(vim.fn.stdpath('config'))
  vim.opt.runtimepath:append(vim.fn.stdpath('config') .. '/after')
end

--- Runs another Neovim with the plugin, the user's configuration and these arguments. Gives what it
--- has printed last.
function t.run_neovim(...)
  local setup = ('lua vim.opt.runtimepath:append(%q)'):format(t.PLUGIN)
  local command = { vim.v.progpath, '--headless', '-n', '-i', 'NONE', '--cmd', setup, ... }
  local done = vim.system(vim.list_extend(command, { '-c', 'qall!' }), { text = true }):wait()
  assert(done.code == 0, done.stderr)
  return done.stderr:match('[^\r\n]*$')
end

function t.open(path, text)
  t.write(path, text)
  vim.cmd.edit(vim.fn.fnameescape(path))
end

function t.open_toy(text)
  t.write('.derilex/toy.dlx', t.TOY)
  t.open('a.toy', text)
end

function t.keys(keys)
  vim.api.nvim_feedkeys(vim.keycode(keys), 'tx', false)
end

--- Waits until `observe()` gives the expected value.
function t.expect(expected, observe)
  local seen
  local ok = vim.wait(60000, function()
    seen = observe()
    return vim.deep_equal(seen, expected)
  end, 10)
  if not ok then
    error(('expected %s\n     got %s'):format(vim.inspect(expected), vim.inspect(seen)), 2)
  end
end

function t.equal(expected, actual)
  if not vim.deep_equal(expected, actual) then
    error(('expected %s\n     got %s'):format(vim.inspect(expected), vim.inspect(actual)), 2)
  end
end

--- The highlights that Neovim has drawn on a line, as "type:text type:text".
function t.painted(row, buf, from_column)
  vim.cmd.redraw()
  buf = buf or 0
  local line, spans = vim.api.nvim_buf_get_lines(buf, row - 1, row, true)[1], {}
  local marks = vim.api.nvim_buf_get_extmarks(buf, -1, { row - 1, from_column or 0 }, { row - 1, -1 }, {
    details = true,
  })
  for _, mark in ipairs(marks) do
    local token_type = (mark[4].hl_group or ''):match('^@lsp%.type%.(%w+)')
    if token_type then
      table.insert(spans, token_type .. ':' .. line:sub(mark[3] + 1, mark[4].end_col))
    end
  end
  return table.concat(spans, ' ')
end

function t.expect_painted(row, expected, buf)
  t.expect(expected, function()
    return t.painted(row, buf)
  end)
end

--- Each is "line:column code", counted from 1.
function t.expect_squiggles(expected, buf)
  t.expect(expected, function()
    return vim.tbl_map(function(found)
      return ('%d:%d %s'):format(found.lnum + 1, found.col + 1, found.code)
    end, vim.diagnostic.get(buf or 0))
  end)
end

--- The version of each document for which the server has last published diagnostics, by URI.
local checked = {}

local function record_diagnostics(client)
  local handle = client.handlers['textDocument/publishDiagnostics']
  client.handlers['textDocument/publishDiagnostics'] = function(err, published, ...)
    handle(err, published, ...)
    checked[published.uri] = published.version
  end
end

--- Unlike an empty `expect_squiggles`, this does not pass merely because the server is slow.
function t.expect_checked_and_clean(buf)
  local open = require('derilex.document').get(buf or vim.api.nvim_get_current_buf())
  t.expect(open.sync and open.sync.version or vim.lsp.util.buf_versions[open.buf], function()
    return checked[open.uri]
  end)
  t.equal({}, vim.diagnostic.get(open.buf))
end

function t.expect_grammar(name)
  t.expect(name, require('derilex').grammar)
end

--- Waits until the plugin has set up comments, `%` and indent.
function t.wait_for_structure()
  t.expect(true, function()
    return vim.b.derilex_conventions ~= nil
  end)
end

--- Where `MatchParen` is drawn, as "line:column".
function t.matching()
  local places = {}
  for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, -1, 0, -1, { details = true })) do
    places[#places + 1] = mark[4].hl_group == 'MatchParen' and ('%d:%d'):format(mark[2] + 1, mark[3] + 1) or nil
  end
  for _, match in ipairs(vim.fn.getmatches()) do
    table.insert(places, match.group .. ' by Neovim')
  end
  return places
end

function t.cursor()
  return vim.fn.line('.') .. ':' .. vim.fn.col('.')
end

--- The fold level of each line, as digits.
function t.fold_levels()
  return table.concat(vim.tbl_map(vim.fn.foldlevel, vim.fn.range(1, vim.fn.line('$'))))
end

function t.client()
  return vim.lsp.get_clients({ name = 'derilex' })[1]
end

--- Waits until the server has started and has answered all that it was asked, and the plugin has
--- nothing more to ask. The plugin schedules its questions, so it must be idle across two ticks.
function t.wait_for_answers()
  local idle_ticks = 0
  local function tick()
    idle_ticks = t.client() and vim.tbl_isempty(t.client().requests) and idle_ticks + 1 or 0
    if idle_ticks < 3 then
      vim.defer_fn(tick, 1)
    end
  end
  vim.schedule(tick)
  t.expect(3, function()
    return idle_ticks
  end)
end

--- Makes `vim.ui.select` pick the first item whose text matches.
function t.will_pick(pattern)
  vim.ui.select = function(items, options, on_choice)
    for index, item in ipairs(items) do
      if options.format_item(item):find(pattern) then
        return on_choice(item, index)
      end
    end
    error(('nothing like %s in %s'):format(pattern, vim.inspect(vim.tbl_map(options.format_item, items))))
  end
end

function t.text(buf)
  return table.concat(vim.api.nvim_buf_get_lines(buf or 0, 0, -1, true), '\n')
end

function t.float_text()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= '' then
      return t.text(vim.api.nvim_win_get_buf(window))
    end
  end
end

function t.wait_for_float()
  t.expect(true, function()
    return t.float_text() ~= nil
  end)
  return t.float_text()
end

--- What `vim.notify` was given. A test that expects a message takes it from here.
t.messages = {}

function t.take_message()
  t.expect(1, function()
    return #t.messages
  end)
  return table.remove(t.messages)
end

function t.contains(text, part)
  assert(text:find(part, 1, true), ('no %q in %q'):format(part, text))
end

--- Runs one test once Neovim has started, and quits. A stray message or error fails it.
function t.main(suite, name)
  vim.notify = function(message)
    table.insert(t.messages, message)
  end
  -- Neovim turns modelines off for root.
  vim.o.modeline = true
  vim.lsp.config('*', { on_init = record_diagnostics })
  vim.schedule(function()
    local ok, problem = xpcall(function()
      require(suite)[name]()
      t.equal({}, t.messages)
      t.equal('', vim.v.errmsg)
    end, debug.traceback)
    io.stdout:write(ok and 'passed' or problem .. '\nmessages: ' .. vim.inspect(t.messages))
    vim.cmd('qall!')
  end)
end

return t
