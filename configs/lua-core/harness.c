/* Runs one Lua program in a fresh state. What it prints is the result, and any
 * error is a rejection. */
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  lua_State *state = luaL_newstate();
  if (!state)
    abort();
  luaL_requiref(state, LUA_GNAME, luaopen_base, 1);
  luaL_requiref(state, LUA_STRLIBNAME, luaopen_string, 1);
  luaL_requiref(state, LUA_MATHLIBNAME, luaopen_math, 1);
  int failed =
      luaL_loadbufferx(state, (const char *)data, size, "=input", "t") ||
      lua_pcall(state, 0, 0, 0);
  lua_close(state);
  return failed ? -1 : 0;
}
