if vim.g.loaded_derilex then
  return
end
vim.g.loaded_derilex = true

if vim.fn.has('nvim-0.11.2') == 0 then
  vim.notify('derilex needs Neovim 0.11.2 or later', vim.log.levels.ERROR)
  return
end

vim.filetype.add({ extension = { dlx = 'derilex', DLX = 'derilex' } })

vim.api.nvim_create_user_command('Derilex', function(command)
  require('derilex.commands').run(command.fargs)
end, {
  nargs = '+',
  desc = 'derilex: why, rule, choose, error, new, restart or log',
  complete = function(lead, line)
    return require('derilex.commands').complete(lead, line)
  end,
})

vim.lsp.enable('derilex')
require('derilex.events').listen()
