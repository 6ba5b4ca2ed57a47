-- Indents a line by the blocks, brackets and statement that are open before it, as `express-lsp fmt` would.

local M = {}

local function set(words)
  local found = {}
  for word in words:gmatch('%S+') do
    found[word] = true
  end
  return found
end

local BLOCKS = set('ENTITY TYPE SUBTYPE_CONSTRAINT FUNCTION PROCEDURE RULE CONSTANT LOCAL IF CASE REPEAT ALIAS BEGIN')
-- Flush with the first line of their block.
local CLAUSES = set('DERIVE INVERSE UNIQUE WHERE ELSE')
-- A statement follows these with no semicolon between.
local LEAD_INS = set('CONSTANT LOCAL BEGIN THEN')

local function is_end(word)
  return word == 'END' or (vim.startswith(word, 'END_') and BLOCKS[word:sub(5)] == true)
end

local function read_word(state, word, indent)
  local block = state.blocks[#state.blocks]
  local opens_statement = state.statement == nil
  state.statement = state.statement or indent
  if is_end(word) then
    state.margin = (table.remove(state.blocks) or { indent = indent }).indent
    state.brackets = {}
  elseif BLOCKS[word] then
    table.insert(state.blocks, { word = word, indent = indent })
  elseif opens_statement and not block then
    -- Some files indent all that is within the schema.
    state.margin = indent
  end
  local opens_cases = word == 'OF' and block and block.word == 'CASE'
  if LEAD_INS[word] or opens_cases or (opens_statement and CLAUSES[word]) then
    state.statement = nil
  end
end

local function read_line(state, line, indent)
  local at = 1
  while at <= #line do
    local pair = line:sub(at, at + 1)
    local token = line:match('^[%w_]+', at) or line:sub(at, at)
    if pair == '(*' or (pair == '*)' and state.remarks > 0) then
      state.remarks = state.remarks + (pair == '(*' and 1 or -1)
      token = pair
    elseif state.remarks > 0 then
      token = line:match('^[^(*]+', at) or token
    elseif pair == '--' then
      return
    elseif token == "'" then
      token = line:match("^'[^']*'?", at)
    elseif token:find('[([{]') then
      local is_last = line:find('^%s*$', at + 1) or line:find('^%s*%-%-', at + 1)
      table.insert(state.brackets, is_last and indent + vim.fn.shiftwidth() or vim.fn.strdisplaywidth(line:sub(1, at)))
    elseif token:find('[)%]}]') then
      table.remove(state.brackets)
    elseif token == ';' and #state.brackets == 0 then
      state.statement = nil
    elseif token:find('^%w') then
      read_word(state, token:upper(), indent)
    end
    at = at + #token
  end
end

--- The end of the declaration before, where nothing is open; or else the first line.
local function safe_start(number)
  for before = number - 1, 1, -1 do
    local line = vim.fn.getline(before):upper()
    if line:find('^%s*END_ENTITY;') or line:find('^%s*END_RULE;') or line:find('^END_[TFP]%u+;') then
      return before
    end
  end
  return 1
end

function M.of_line(number)
  local state = { blocks = {}, brackets = {}, remarks = 0, margin = 0 }
  for before = safe_start(number), number - 1 do
    read_line(state, vim.fn.getline(before), vim.fn.indent(before))
  end
  if state.remarks > 0 then
    return -1
  end
  local word = vim.fn.getline(number):match('^%s*([%w_]*)'):upper()
  local block = state.blocks[#state.blocks]
  if word == 'END_SCHEMA' or word == 'SCHEMA' then
    return 0
  elseif block and (is_end(word) or word == 'THEN' or (CLAUSES[word] and not state.statement)) then
    return block.indent
  elseif #state.brackets > 0 then
    return state.brackets[#state.brackets]
  elseif state.statement then
    return state.statement + vim.fn.shiftwidth()
  end
  return block and block.indent + vim.fn.shiftwidth() or state.margin
end

--- 'indentkeys' outdents END_ENTITY or WHERE when it is typed. This does so when it has been completed.
function M.outdent_completed()
  local blanks, word = vim.fn.getline('.'):match('^(%s+)([%w_]+);?$')
  if not word or vim.v.completed_item.word == nil or not (is_end(word:upper()) or CLAUSES[word:upper()]) then
    return
  end
  local row, wanted = vim.fn.line('.') - 1, M.of_line(vim.fn.line('.'))
  local kept = #blanks
  while wanted >= 0 and vim.fn.strdisplaywidth(blanks:sub(1, kept)) > wanted do
    kept = kept - 1
  end
  vim.api.nvim_buf_set_text(0, row, kept, row, #blanks, {})
end

return M
