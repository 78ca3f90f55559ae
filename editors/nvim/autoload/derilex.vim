" Neovim records the script that last set an option. From Lua, that is whichever script happens to
" be running. Setting options here lets the plugin, and `:verbose set`, tell its own from the user's.
function! derilex#set_local(name, value) abort
  execute 'let &l:' .. a:name '= a:value'
endfunction
