// A plugin's port, with the buffer that the host keeps for it.

#ifndef HOST_PORT_H
#define HOST_PORT_H

#include "world.h"

#include <stdint.h>

typedef enum {
  PORT_CONTROL,
  PORT_AUDIO,
  PORT_CV,
  PORT_ATOM,
  PORT_OTHER, ///< Optional and of a type that we lack: stays unconnected
} PortType;

typedef struct {
  const LilvPort* lilv;
  const char* symbol;
  uint32_t index;
  PortType type;
  bool is_input;
  bool is_optional;
  bool is_side_chain;
  bool is_trigger;    ///< Falls back to its default after one block
  bool is_latency;    ///< Reports the plugin's delay in frames
  bool is_free_wheel; ///< Tells the plugin that it runs faster than real time
  bool has_midi;      ///< An atom port that supports MIDI events
  bool has_patch;     ///< An atom port that supports patch messages
  bool has_time;      ///< An atom port that supports time:Position
  float minimum;      ///< -INFINITY if not stated
  float maximum;      ///< INFINITY if not stated
  float initial;      ///< The value in range nearest to the default, or else to 0
  uint32_t size;      ///< Bytes in `buffer`
  void* buffer;       ///< One float, a block of floats, or an LV2_Atom_Sequence
} Port;

/// Describes port `index` and allocates its buffer, with every page touched.
bool port_init(Port* port, World* world, const LilvPlugin* plugin, uint32_t index,
               double rate, uint32_t max_block, uint32_t atom_size, Error* error);

/// The unit of a control or CV port.  Main thread only.
Unit port_unit(const Port* port, World* world, const LilvPlugin* plugin);

void port_destroy(Port* port);

// The rest is realtime safe, and for the thread that runs the plugin.

/// The value of a control port.
float port_value(const Port* port);

/// Sets a control port, or fills a CV port.
void port_set_value(Port* port, float value);

/// Empties an atom input, or offers an atom output's whole buffer to the plugin.
void port_reset_events(Port* port, const Urids* urids);

/// Appends an event to an atom input, unchecked.  Returns false if it is full.
bool port_append_event(Port* port, int64_t frame, LV2_URID type, uint32_t size,
                       const void* body);

#endif
