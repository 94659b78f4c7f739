// The names in libgc's <gc.h> that tacet-bdw does not support.
//
// Using one is an error here. Left undeclared, it would only be a warning, and a plugin
// would go on to call a real libgc in its host.

#ifndef TACET_GC_UNSUPPORTED_H
#define TACET_GC_UNSUPPORTED_H

#pragma GCC poison GC_all_interior_pointers GC_alloc_lock GC_alloc_unlock
#pragma GCC poison GC_allow_register_threads GC_call_with_gc_active
#pragma GCC poison GC_call_with_stack_base GC_clear_roots GC_debug_change_stubborn
#pragma GCC poison GC_debug_end_stubborn_change GC_debug_free GC_debug_malloc
#pragma GCC poison GC_debug_malloc_atomic GC_debug_malloc_atomic_ignore_off_page
#pragma GCC poison GC_debug_malloc_atomic_uncollectable GC_debug_malloc_ignore_off_page
#pragma GCC poison GC_debug_malloc_replacement GC_debug_malloc_stubborn
#pragma GCC poison GC_debug_malloc_uncollectable GC_debug_ptr_store_and_dirty
#pragma GCC poison GC_debug_realloc GC_debug_realloc_replacement
#pragma GCC poison GC_debug_register_displacement GC_debug_register_finalizer
#pragma GCC poison GC_debug_register_finalizer_ignore_self
#pragma GCC poison GC_debug_register_finalizer_no_order
#pragma GCC poison GC_debug_register_finalizer_unreachable GC_debug_strdup
#pragma GCC poison GC_debug_strndup GC_deinit GC_dlopen GC_do_blocking GC_dont_expand
#pragma GCC poison GC_dont_gc GC_dont_precollect GC_dump GC_dump_finalization
#pragma GCC poison GC_dump_named GC_dump_regions GC_finalize_on_demand
#pragma GCC poison GC_finalizer_notifier GC_find_leak GC_free_space_divisor GC_full_freq
#pragma GCC poison GC_get_abort_func GC_get_await_finalize_proc
#pragma GCC poison GC_get_disable_automatic_collection GC_get_dont_expand
#pragma GCC poison GC_get_expl_freed_bytes_since_gc GC_get_full_gc_total_time
#pragma GCC poison GC_get_my_stackbottom GC_get_obtained_from_os_bytes
#pragma GCC poison GC_get_on_collection_event GC_get_on_heap_resize
#pragma GCC poison GC_get_on_thread_event GC_get_prof_stats GC_get_prof_stats_unsafe
#pragma GCC poison GC_get_size_map_at GC_get_stack_base GC_get_stop_func
#pragma GCC poison GC_get_suspend_signal GC_get_thr_restart_signal GC_get_time_limit_tv
#pragma GCC poison GC_get_toggleref_func GC_is_valid_displacement
#pragma GCC poison GC_is_valid_displacement_print_proc GC_is_visible
#pragma GCC poison GC_is_visible_print_proc GC_java_finalization GC_malloc_many
#pragma GCC poison GC_max_retries GC_move_long_link GC_no_dls GC_non_gc_bytes
#pragma GCC poison GC_on_heap_resize GC_oom_fn GC_parallel GC_post_incr GC_pre_incr
#pragma GCC poison GC_pthread_cancel GC_pthread_create GC_pthread_detach GC_pthread_exit
#pragma GCC poison GC_pthread_join GC_pthread_sigmask GC_register_altstack
#pragma GCC poison GC_register_finalizer_unreachable
#pragma GCC poison GC_register_has_static_roots_callback GC_register_long_link
#pragma GCC poison GC_register_my_thread GC_same_obj GC_same_obj_print_proc
#pragma GCC poison GC_set_abort_func GC_set_await_finalize_proc
#pragma GCC poison GC_set_disable_automatic_collection GC_set_dont_expand
#pragma GCC poison GC_set_find_leak GC_set_log_fd GC_set_on_collection_event
#pragma GCC poison GC_set_on_heap_resize GC_set_on_thread_event GC_set_pages_executable
#pragma GCC poison GC_set_stackbottom GC_set_stop_func GC_set_suspend_signal
#pragma GCC poison GC_set_thr_restart_signal GC_set_time_limit_tv GC_set_toggleref_func
#pragma GCC poison GC_stackbottom GC_start_world_external GC_stop_world_external
#pragma GCC poison GC_thread_is_registered GC_time_limit GC_toggleref_add
#pragma GCC poison GC_try_to_collect GC_unregister_long_link GC_unregister_my_thread
#pragma GCC poison GC_use_entire_heap GC_win32_free_heap
#pragma GCC poison GC_REGISTER_FINALIZER_UNREACHABLE GC_REGISTER_LONG_LINK GC_WCSDUP

#endif
