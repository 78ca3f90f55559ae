-- For the time until the server has answered, and for when it cannot be started.
vim.bo.commentstring = '# %s'
vim.bo.comments = ':#'

vim.b.undo_ftplugin = 'setlocal commentstring< comments<'
