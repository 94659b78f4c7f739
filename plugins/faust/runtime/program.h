// Between the C that tacet-faust writes and the plugin that runs it.
//
// A class is what Faust makes of `process` or of `effect`: a struct, its state, and
// functions on it. The state holds no pointer into the heap, and begins with one to
// the class's read-only tables.

#ifndef TACET_FAUST_PROGRAM_H
#define TACET_FAUST_PROGRAM_H

#include <tacet/lv2/plugin.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/// The size of a state is a multiple of this.
#define FAUST_GRAIN 16U

typedef enum {
  FAUST_CONTROL,
  FAUST_METER,
  FAUST_FREQ,
  FAUST_KEY,
  FAUST_GAIN,
  FAUST_VELOCITY,
  FAUST_GATE,
} FaustRole;

/// The float in the state that a widget stands for.
typedef struct {
  FaustRole role;
  uint32_t port; ///< Of a control or meter: its place in the plugin's list.
  size_t offset;
} FaustZone;

typedef struct {
  size_t size;
  size_t tables_size;
  uint32_t inputs;
  uint32_t outputs;
  const FaustZone* zones;
  size_t zone_count;
  bool has_meters;

  void (*fill_tables)(void* state, int rate); ///< Calls calloc().
  void (*init)(void* state, int rate);        ///< Calls calloc().
  void (*control)(void* state);               ///< Must follow a change to a zone.
  void (*settle)(void* state);                ///< Ends smoothers' glides. May be null.
  void (*compute)(void* state, int frames, const float* const* in, float* const* out);
} FaustClass;

/// A control that a MIDI controller moves.
typedef struct {
  uint32_t port;
  int number;
  int channel; ///< Or TACET_ANY.
} FaustController;

typedef struct {
  const FaustClass* voice;  ///< Null in an effect.
  const FaustClass* effect; ///< Null in an instrument without one.
  const FaustController* controllers;
  size_t controller_count;
} FaustProgram;

extern const FaustProgram faust_program;

/// Makes fresh states of a class without calling Faust's set-up again.
typedef struct FaustMould FaustMould;

/// Returns null if memory is short. [any] [blocking]
FaustMould* faust_mould_new(const FaustClass* of, int rate);

/// Accepts null. [any] [blocking]
void faust_mould_free(FaustMould* mould);

/// Turns zeroed memory into a fresh state. [any] [realtime]
void faust_mould_cast(const FaustMould* mould, void* state);

typedef struct {
  float port;  ///< The kit's field.
  float seen;  ///< The port when it was last looked at.
  float value; ///< From the port or a controller, whichever moved last.
} FaustControl;

/// The plugin's instance.
typedef struct {
  FaustMould* voice_mould;
  struct {
    FaustMould* mould;
    void* state;
    uint64_t revision;
    uint64_t restart;  ///< The frame until which it rests after a fault, or 0.
    uint64_t fade_end; ///< The frame at which all-sound-off has silenced it, or 0.
    bool used;
  } effect;
  uint64_t revision; ///< Counts the changes to `controls`.
  FaustControl controls[];
} Faust;

static inline float* faust_zone(void* state, const FaustZone* zone)
{
  return (float*)(void*)((char*)state + zone->offset);
}

/// Copies the controls to a state's zones. [audio]
void faust_write_controls(const Faust* self, const FaustClass* of, void* state);

/// Raises the meters to a state's bargraphs. [audio]
void faust_read_meters(Faust* self, const FaustClass* of, void* state);

/// Starts a voice. [audio]
void faust_play(TacetKit* kit, const TacetNote* note);

/// Fills the plugin's output from its input, or from the mix of its voices. [audio]
void faust_process(TacetKit* kit, void* instance, const TacetBlock* block);

/// Has the effect forget what it has heard. [audio]
void faust_clear(TacetKit* kit, void* instance);

// The plugin's other callbacks
bool faust_init(TacetKit* kit, void* instance);
void faust_cleanup(TacetKit* kit, void* instance);
void faust_start(TacetKit* kit, void* instance);
void faust_changed(TacetKit* kit, void* instance);
void faust_fade_effect(TacetKit* kit, void* instance);
void faust_follow_midi(TacetKit* kit, TacetTask* task);
void faust_drop_meters(TacetKit* kit, void* instance, const TacetBlock* block);

#endif
