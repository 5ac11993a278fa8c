-- An editing session through Neovim's own client, in an empty folder: `cargo xtask neovim`.

local PATIENCE = 30000
local passed = 0

local function check(what, actual, expected)
  assert(vim.deep_equal(actual, expected), what .. ': got ' .. vim.inspect(actual))
  passed = passed + 1
end

local function wait_for(what, condition)
  check(what, vim.wait(PATIENCE, condition, 10), true)
end

local function line(number)
  return vim.fn.getline(number)
end

--- Puts the cursor on the last character of the first match.
local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search(pattern, 'ce') > 0, 'cannot find ' .. pattern)
end

local function request(method, extra)
  local params = vim.tbl_extend('force', vim.lsp.util.make_position_params(0, 'utf-16'), extra or {})
  local _, response = next(vim.lsp.buf_request_sync(0, 'textDocument/' .. method, params, PATIENCE))
  assert(not response.error, vim.inspect(response.error))
  return response.result
end

local function wait_for_errors(count)
  wait_for(count .. ' errors', function()
    return #vim.diagnostic.get(0) == count
  end)
end

local function session()
  vim.fn.writefile({ '/// A place.', 'export class Point(x: f64, y: f64)' }, 'point.zena')
  vim.fn.writefile({
    "import {Point} from './point.zena';",
    "let norm = (p: Point) => '😀' + `${sqrt(p.x)}`;",
    'let   origin=new Point(0.0,0.0);',
  }, 'main.zena')
  vim.cmd('edit main.zena')
  local main = vim.api.nvim_get_current_buf()

  wait_for_errors(1)
  local problem = vim.diagnostic.get(0)[1]
  check('the place of the error', line(2):sub(problem.col + 1, problem.end_col), 'sqrt')

  go_to('sqrt')
  local range = vim.lsp.util.make_range_params(0, 'utf-16').range
  local actions = request('codeAction', { range = range, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, 'utf-16')
  check('the quick fix', line(2), "import {sqrt} from 'zena:math';")
  wait_for_errors(0)

  go_to('new Point')
  check('hover', request('hover').contents.value, '```zena\nclass Point(x: f64, y: f64)\n```\n\nA place.')
  go_to('Point(0.0,0')
  check('signature help', request('signatureHelp').activeParameter, 1)
  go_to('(p\\.x')
  check('completion', request('completion')[2].label, 'y')

  vim.lsp.buf.rename('across')
  wait_for('rename', function()
    return line(3):find('sqrt(p.across)', 1, true) ~= nil
  end)
  check('rename in another file', vim.fn.getbufline('point.zena', 2)[1], 'export class Point(across: f64, y: f64)')

  local options = { tabSize = 2, insertSpaces = true }
  vim.lsp.util.apply_text_edits(request('formatting', { options = options }), main, 'utf-16')
  check('formatting', line(4), 'let origin = new Point(0.0, 0.0);')

  go_to('{sqrt')
  vim.lsp.buf.definition()
  wait_for('a jump into the library', function()
    return vim.api.nvim_get_current_buf() ~= main
  end)
  check('the word there', vim.fn.expand('<cword>'), 'sqrt')
end

local ok, problem = xpcall(session, debug.traceback)
io.stdout:write(ok and '' or problem .. '\n', passed, ' passed, ', ok and 0 or 1, ' failed\n')
vim.cmd(ok and 'qall!' or 'cquit')
