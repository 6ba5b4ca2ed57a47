-- Comment, indentation and matchit settings for EXPRESS buffers.

if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = true

vim.bo.commentstring = '-- %s'
vim.bo.comments = ':--'
vim.bo.expandtab = true
vim.bo.shiftwidth = 2
vim.bo.softtabstop = -1

local pairs_of_words = {
  [[(\*:\*)]],
  [[\<IF\>:\<ELSE\>:\<END_IF\>]],
  [[\<CASE\>:\<OTHERWISE\>:\<END_CASE\>]],
  [[\<BEGIN\>:\<END\>]],
}
for word in ('SCHEMA ENTITY TYPE SUBTYPE_CONSTRAINT FUNCTION PROCEDURE RULE CONSTANT LOCAL REPEAT ALIAS'):gmatch('%S+') do
  table.insert(pairs_of_words, ([[\<%s\>:\<END_%s\>]]):format(word, word))
end
vim.b.match_words = table.concat(pairs_of_words, ',')
vim.b.match_ignorecase = 1

vim.b.undo_ftplugin = 'setlocal commentstring< comments< expandtab< shiftwidth< softtabstop<'
  .. ' | unlet! b:match_words b:match_ignorecase'
