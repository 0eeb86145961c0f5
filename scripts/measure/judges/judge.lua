-- Reads file names, and says of each program how far it gets. One that runs too long or grows too large has failed.

local function guard(start)
  return function()
    local spent = os.clock() - start > 1 or collectgarbage("count") > 2 ^ 18
    -- The hook can still fire here, between the program's end and its removal.
    if spent and debug.getinfo(2, "S").source ~= debug.getinfo(1, "S").source then
      error("out of time or memory")
    end
  end
end

io.stdout:setvbuf("line")
for path in io.lines() do
  local globals = setmetatable({ print = function() end, warn = function() end }, { __index = _G })
  local program, message = loadfile(path, "t", globals)
  local verdict = "syntax"
  if program then
    local ok
    debug.sethook(guard(os.clock()), "", 100)
    ok, message = pcall(program)
    debug.sethook()
    verdict = ok and "run" or "compile"
    collectgarbage("restart")
  end
  local cause = verdict ~= "run" and type(message) == "string" and " " .. message:gsub("%c", " ") or ""
  io.write(verdict, cause, "\n")
end
