/* Keeps addresses and the clock out of what Lua does. lua.h includes this, as
 * LUA_USER_H, in each of Lua's files. */

#define luai_makeseed(L) 0
#define l_randomizePivot() (~0u)

/* What tostring and %p give for an object: the same address for all. */
#if defined(lauxlib_c) || defined(lstrlib_c)
#define lua_topointer(state, index)                                            \
  ((const void *)(size_t)!!lua_topointer(state, index))
#endif

/* An object as a key, and a C string in the cache, hash alike wherever they
 * lie.
 */
#if defined(ltable_c) || defined(lstring_c)
#include "llimits.h"
#undef point2uint
#define point2uint(pointer) ((void)(pointer), 0u)
#endif
