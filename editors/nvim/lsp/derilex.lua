---@type vim.lsp.Config
return {
  cmd = { 'derilex', 'lsp' },
  -- Neovim calls this when a buffer gets a filetype, and attaches only if called back. Whether to
  -- attach is for the server to say, so the plugin asks it and attaches by itself.
  root_dir = function(buf)
    require('derilex.buffers').review(buf)
  end,
}
