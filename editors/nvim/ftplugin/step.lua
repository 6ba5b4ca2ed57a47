-- Comment settings for exchange files (ISO 10303-21).

if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = '/* %s */'
vim.bo.comments = 's:/*,e:*/'

vim.b.undo_ftplugin = 'setlocal commentstring< comments<'
