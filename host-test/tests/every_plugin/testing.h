// cmocka, after the headers that it needs.

#ifndef TACET_STAGE_TESTING_H
#define TACET_STAGE_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

// cmocka's fail() would clash with the host's.
#include <cmocka.h>
#undef fail

#endif
