/* heap.h: counting the library's own memory, in a heap that it shares with its host. */
#pragma once
#include <stddef.h>

/* The bytes that the library's code has allocated and not freed. */
size_t guest_heap_bytes(void);

/* A lua_Alloc whose blocks are counted. It also takes over the blocks of Lua's own allocator. */
void *guest_heap_for_lua(void *unused, void *block, size_t old_size, size_t size);
