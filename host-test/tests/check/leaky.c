// A system library that loses memory each time that it is loaded, as cairo's do.

#include <lv2/core/lv2.h>

#include <stdlib.h>

LV2_SYMBOL_EXPORT void* volatile leaky_tables;

__attribute__((constructor)) static void make_tables(void)
{
  leaky_tables = malloc(12000U);
}
