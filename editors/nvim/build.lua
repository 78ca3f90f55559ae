-- lazy.nvim's build step: installs the server. lazy.nvim stops a shell command after two minutes,
-- which a first build outlasts, but lets a Lua file run on in a coroutine.

local plugin = vim.fs.dirname(vim.fs.abspath(debug.getinfo(1, 'S').source:sub(2)))
if vim.fn.executable('cargo') == 0 then
  error('derilex is built with Rust: install rustup, then run :Lazy build derilex', 0)
end

local output = {}
---@type vim.SystemCompleted?
local done
vim.system({ 'cargo', 'install', '--locked', '--path', 'server' }, {
  cwd = vim.uv.fs_realpath(plugin .. '/../..'),
  stderr = function(_, text)
    output[#output + 1] = text
  end,
}, function(result)
  done = result
end)

local shown = 0
while not done do
  local news = shown < #output and vim.trim(output[#output]):match('[^\n]*$')
  shown = #output
  coroutine.yield(news and { msg = news, level = vim.log.levels.TRACE } or nil)
  -- lazy.nvim resumes at once, and the compiler needs the processor more.
  vim.uv.sleep(5)
end
if done.code ~= 0 or done.signal ~= 0 then
  error('cargo install failed:\n' .. table.concat(output), 0)
end
