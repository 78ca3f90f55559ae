-- `:checkhealth derilex`

local M = {}

function M.check()
  local health = vim.health
  health.start('derilex')
  if vim.fn.has('nvim-0.11.2') == 0 then
    return health.error('derilex needs Neovim 0.11.2 or later')
  end

  local server = require('derilex.server')
  local path = require('derilex.binary').find()
  if not path then
    return health.error(require('derilex.binary').missing())
  end
  local version = vim.system({ path, '--version' }, { text = true }):wait(5000)
  if version.code ~= 0 then
    return health.error(('`%s --version` failed: %s'):format(path, version.stderr))
  end
  health.ok(('%s at %s'):format(vim.trim(version.stdout), path))

  if not vim.lsp.is_enabled('derilex') then
    return health.warn('Turned off', 'Turn it on with vim.lsp.enable("derilex").')
  elseif not server.client() then
    return health.info('The server is not running. It starts with the first file, or on :Derilex restart.')
  end
  health.ok('The server is running')

  health.start('Buffers')
  for _, buffer in ipairs(vim.fn.getbufinfo({ buflisted = 1, bufloaded = 1 })) do
    local grammar = require('derilex.buffers').grammar(buffer.bufnr)
    local name = vim.fn.fnamemodify(buffer.name, ':~:.')
    if grammar and grammar.error then
      health.error(('%s: %s'):format(name, require('derilex.buffers').describe_error(grammar)))
    elseif grammar then
      health.ok(('%s: %s (%s)'):format(name, grammar.name, grammar.path or grammar.source))
    elseif name ~= '' and vim.bo[buffer.bufnr].buftype == '' then
      health.info(name .. ': no grammar serves it, or Neovim highlights it already')
    end
  end
end

return M
