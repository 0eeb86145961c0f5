/* For comparing coverage only: runs a script in a fresh state, as configs/lua/harness.c does, and shows
 * nothing. */
#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"
#include <stdint.h>
#include <stdlib.h>
#define MEM_CAP (8u << 20)
#define STEP 1000
#define MAX_STEPS 20 /* 20,000 VM instructions */
static size_t used;
static int steps;
int last_compiled, last_ran_ok;
static void *alloc(void *ud, void *p, size_t o, size_t n) {
  if (!p)
    o = 0;
  if (!n) {
    free(p);
    used -= o;
    return NULL;
  }
  if (n > o && (n > MEM_CAP || used + (n - o) > MEM_CAP))
    return NULL;
  void *q = realloc(p, n);
  if (q)
    used += n - o;
  return q;
}
static void hook(lua_State *L, lua_Debug *ar) {
  if (++steps < MAX_STEPS)
    return;
  lua_sethook(L, hook, LUA_MASKCOUNT, 1); /* so pcall cannot swallow the stop */
  lua_pushliteral(L, "budget");
  lua_error(L);
}
static int nop(lua_State *L) { return 0; }
static int textload(lua_State *L) { /* load() with mode forced to "t" */
  if (lua_gettop(L) < 3)
    lua_settop(L, 3);
  lua_pushliteral(L, "t");
  lua_replace(L, 3);
  lua_pushvalue(L, lua_upvalueindex(1));
  lua_insert(L, 1);
  lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
  return lua_gettop(L);
}
int LLVMFuzzerTestOneInput(const uint8_t *d, size_t n) {
  static const luaL_Reg libs[] = {{LUA_GNAME, luaopen_base},
                                  {"string", luaopen_string},
                                  {"table", luaopen_table},
                                  {"math", luaopen_math},
                                  {"utf8", luaopen_utf8},
                                  {"coroutine", luaopen_coroutine},
                                  {0, 0}};
  used = 0;
  steps = 0;
  lua_State *L = lua_newstate(alloc, NULL);
  for (const luaL_Reg *l = libs; l->name; l++) {
    luaL_requiref(L, l->name, l->func, 1);
    lua_pop(L, 1);
  }
  lua_pushnil(L);
  lua_setglobal(L, "dofile");
  lua_pushnil(L);
  lua_setglobal(L, "loadfile");
  lua_register(L, "print", nop);
  lua_getglobal(L, "load");
  lua_pushcclosure(L, textload, 1);
  lua_setglobal(L, "load");
  lua_sethook(L, hook, LUA_MASKCOUNT, STEP);
  last_compiled = luaL_loadbufferx(L, (const char *)d, n, "=in", "t") == LUA_OK;
  last_ran_ok = last_compiled && lua_pcall(L, 0, 0, 0) == LUA_OK;
  lua_close(L);
  return 0;
}
