// The checks. Each is the body of a trial, and takes a Subject.

#ifndef TACET_CHECK_CHECKS_H
#define TACET_CHECK_CHECKS_H

// sound.c
void check_sound(const void* subject);
void check_controls(const void* subject);
void check_repeat(const void* subject);
void check_speed(const void* subject);
void check_block_size(const void* subject);
void check_empty_runs(const void* subject);
void check_threads(const void* subject);
void check_pause(const void* subject);
void check_rates(const void* subject);

// memory.c
void check_debug(const void* data);
void check_no_memory(const void* data);

// realtime.c
void check_realtime(const void* data);

// ports.c
void check_in_place(const void* subject);
void check_old_output(const void* subject);
void check_reconnect(const void* subject);
void check_optional_ports(const void* subject);
void check_wild_controls(const void* subject);
void check_nan_input(const void* subject);

// events.c
void check_odd_events(const void* subject);
void check_velocity_zero(const void* subject);
void check_double_note(const void* subject);
void check_all_notes_off(const void* subject);

// lifetime.c
void check_restore(const void* subject);
void check_live_save(const void* subject);
void check_reactivate(const void* subject);
void check_never_active(const void* subject);
void check_bare_host(const void* data);
void check_no_rights(const void* subject);

// company.c
void check_two_instances(const void* subject);

// reload.c
void check_reload(const void* subject);

// guest.c
void check_float_mode(const void* subject);
void check_signals(const void* subject);
void check_scheduling(const void* subject);

// exports.c
void check_exports(const void* subject);

// description.c
void check_version(const void* data);
void check_old_ports(const void* data);
void check_old_parameters(const void* data);

// upgrade.c
void check_old_project(const void* data);

#endif
