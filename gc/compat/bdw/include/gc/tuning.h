// The requests in libgc's <gc.h> that a correct program cannot tell from being granted:
// interior pointers always count, more roots than asked for do no harm, and the
// collector sets its own pace. Any thread may make them at any time.

#ifndef TACET_GC_TUNING_H
#define TACET_GC_TUNING_H

#include "basics.h"

#include <stddef.h>

TACET_BEGIN_DECLS

#define GC_TIME_UNLIMITED 999999
#define GC_PROTECTS_NONE 0

// These only remember their values.

void GC_set_allocd_bytes_per_finalizer(size_t value)
    TACET_GC(set_allocd_bytes_per_finalizer);
size_t GC_get_allocd_bytes_per_finalizer(void) TACET_GC(get_allocd_bytes_per_finalizer);
void GC_set_dont_precollect(int value) TACET_GC(set_dont_precollect);
int GC_get_dont_precollect(void) TACET_GC(get_dont_precollect);
void GC_set_force_unmap_on_gcollect(int value) TACET_GC(set_force_unmap_on_gcollect);
int GC_get_force_unmap_on_gcollect(void) TACET_GC(get_force_unmap_on_gcollect);
void GC_set_free_space_divisor(GC_word value) TACET_GC(set_free_space_divisor);
GC_word GC_get_free_space_divisor(void) TACET_GC(get_free_space_divisor);
void GC_set_full_freq(int value) TACET_GC(set_full_freq);
int GC_get_full_freq(void) TACET_GC(get_full_freq);
void GC_set_java_finalization(int value) TACET_GC(set_java_finalization);
int GC_get_java_finalization(void) TACET_GC(get_java_finalization);
void GC_set_manual_vdb_allowed(int value) TACET_GC(set_manual_vdb_allowed);
int GC_get_manual_vdb_allowed(void) TACET_GC(get_manual_vdb_allowed);
void GC_set_max_prior_attempts(int value) TACET_GC(set_max_prior_attempts);
int GC_get_max_prior_attempts(void) TACET_GC(get_max_prior_attempts);
void GC_set_max_retries(GC_word value) TACET_GC(set_max_retries);
GC_word GC_get_max_retries(void) TACET_GC(get_max_retries);
void GC_set_min_bytes_allocd(size_t value) TACET_GC(set_min_bytes_allocd);
size_t GC_get_min_bytes_allocd(void) TACET_GC(get_min_bytes_allocd);
void GC_set_no_dls(int value) TACET_GC(set_no_dls);
int GC_get_no_dls(void) TACET_GC(get_no_dls);
void GC_set_non_gc_bytes(GC_word value) TACET_GC(set_non_gc_bytes);
GC_word GC_get_non_gc_bytes(void) TACET_GC(get_non_gc_bytes);
void GC_set_rate(int value) TACET_GC(set_rate);
int GC_get_rate(void) TACET_GC(get_rate);
void GC_set_time_limit(GC_word value) TACET_GC(set_time_limit);
GC_word GC_get_time_limit(void) TACET_GC(get_time_limit);

// These do nothing.

void GC_atfork_child(void) TACET_GC(atfork_child);
void GC_atfork_parent(void) TACET_GC(atfork_parent);
void GC_atfork_prepare(void) TACET_GC(atfork_prepare);
void GC_clear_exclusion_table(void) TACET_GC(clear_exclusion_table);
void GC_enable_incremental(void) TACET_GC(enable_incremental);
void GC_exclude_static_roots(void* low, void* high) TACET_GC(exclude_static_roots);
void GC_register_displacement(size_t offset) TACET_GC(register_displacement);
void GC_set_all_interior_pointers(int on) TACET_GC(set_all_interior_pointers);
void GC_set_handle_fork(int on) TACET_GC(set_handle_fork);
void GC_set_markers_count(unsigned count) TACET_GC(set_markers_count);
void GC_start_incremental_collection(void) TACET_GC(start_incremental_collection);
void GC_start_mark_threads(void) TACET_GC(start_mark_threads);
void GC_start_performance_measurement(void) TACET_GC(start_performance_measurement);

#define GC_REGISTER_DISPLACEMENT GC_register_displacement

// The first gives 1, and the others 0.

int GC_get_all_interior_pointers(void) TACET_GC(get_all_interior_pointers);
int GC_get_find_leak(void) TACET_GC(get_find_leak);
int GC_get_pages_executable(void) TACET_GC(get_pages_executable);
int GC_get_parallel(void) TACET_GC(get_parallel);
int GC_incremental_protection_needs(void) TACET_GC(incremental_protection_needs);
int GC_is_incremental_mode(void) TACET_GC(is_incremental_mode);

TACET_END_DECLS

#endif
