// One running plugin, with its ports, features, worker and log.
//
// A block goes: port_append_event() and the input buffers, instance_run(), then
// the output buffers.  What the plugin scheduled waits for instance_work().

#ifndef HOST_INSTANCE_H
#define HOST_INSTANCE_H

#include "log.h"
#include "port.h"

#include <lv2/core/lv2.h>

typedef struct Instance Instance;

typedef struct {
  double rate;
  uint32_t max_block; ///< The most frames in one run
  uint32_t atom_size; ///< The least bytes in each atom port, or 0 for 64 KiB
  bool fixed_block;   ///< Every run has `max_block` frames if the plugin requires it
  bool required_only; ///< Withholds the features that are only optional
  LogSink log;        ///< Or null, which keeps only instance_failed()'s message
  void* log_data;
} InstanceOptions;

/// Instantiates `plugin`, with every port connected and controls at their defaults.
Instance* instance_new(World* world, const LilvPlugin* plugin,
                       const InstanceOptions* options, Error* error);

/// Deactivates and frees the instance.  Null is allowed.
void instance_free(Instance* instance);

/// These do nothing if the instance is in that state already.
void instance_activate(Instance* instance);
void instance_deactivate(Instance* instance);

// Facts that never change, for any thread.

World* instance_world(const Instance* instance);
const LilvPlugin* instance_plugin(const Instance* instance);
LilvInstance* instance_lilv(const Instance* instance);
const LV2_Feature* const* instance_features(const Instance* instance);
const char* instance_name(const Instance* instance); ///< The tail of its URI
uint32_t instance_port_count(const Instance* instance);
Port* instance_port(const Instance* instance, uint32_t index);

/// Whether the plugin requires that every run has `max_block` frames.
bool instance_has_fixed_block(const Instance* instance);

/// The port with this symbol, or null.
Port* instance_find_port(const Instance* instance, const char* symbol);

/// The atom port that carries MIDI in this direction, or null.
Port* instance_midi_port(const Instance* instance, bool is_input);

/// The atom input that takes patch messages, or null.
Port* instance_patch_port(const Instance* instance);

// For the audio thread.  The host's part makes no system call and takes no lock.

/// Runs the plugin, delivers the worker's responses, and empties the atom inputs.
/// Returns whether there were responses.
bool instance_run(Instance* instance, uint32_t frames);

// For any thread that may block, the audio thread between runs included.

/// Does the work that the plugin has scheduled.  Returns whether there was any.
bool instance_work(Instance* instance);

/// Whether the plugin has logged an error; if so, fails with the first.
bool instance_failed(Instance* instance, Error* error);

#endif
