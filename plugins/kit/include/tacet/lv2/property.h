// Files, saved data and the worker.
//
// A property is a `const TacetRef*` field of the instance. Its value is built away from
// the audio thread as a shared value. Between two blocks the kit puts a reference to it
// in the field and calls `changed`. A sound that copies the reference keeps that value.
//
// Jobs run on the host's worker or on the thread that saves or restores, one at a time
// for each instance, while the audio thread goes on.

#ifndef TACET_LV2_PROPERTY_H
#define TACET_LV2_PROPERTY_H

#include <tacet/attributes.h>
#include <tacet/heap.h>
#include <tacet/lv2/control.h>
#include <tacet/lv2/kit.h>
#include <tacet/shared.h>
#include <tacet/status.h>

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

TACET_BEGIN_DECLS

/// The longest path of a file, in bytes.
#define TACET_MAX_PATH_LENGTH 4095U

typedef struct TacetJob TacetJob;

/// A file has `load`. Saved data has `save` and `restore`. With neither, the value is
/// set by `work` alone. All three callbacks run as jobs.
typedef struct {
  const char* symbol; ///< Its URI is the plugin's, then "#", then this.
  size_t offset;

  const char* name;
  const char* comment;
  const char* extensions; ///< Such as "wav,flac". Shown after the comment.

  /// Returns the value of the file at `path`, with a count for the kit, or null after
  /// tacet_job_fail(). The previous value then stays. An empty path never comes here:
  /// it clears the property.
  TacetShared* (*load)(TacetJob* job, const char* path);

  /// Writes `value` into tacet_job_buffer(), or returns false after tacet_job_fail().
  /// `value` is the latest that was restored or given to tacet_keep(), or null.
  bool (*save)(TacetJob* job, const void* value);

  /// Like `load`, for bytes that `save` wrote when `state_version` was `version`. They
  /// may be damaged, and need not be aligned.
  TacetShared* (*restore)(TacetJob* job, const void* bytes, size_t size,
                          uint32_t version);

  /// An extension, such as "wav". What `save` writes then becomes a file of that type,
  /// where the host lets plugins make files. `restore` gets the same bytes either way.
  const char* saved_as;

  /// The factory file that is loaded at first, relative to the bundle, as in
  /// `TACET_STRINGS("kick.wav")`. An array has one for each element, or fewer.
  const char* const* initial;

  size_t count;             ///< The length of an array, or 0.
  const char* const* names; ///< Of an array's elements. Default "NAME 1" and so on.

  /// Also takes a file with one of its `extensions` that was chosen for another
  /// property, which does not list it. Carla has one chooser for all of them.
  bool by_extension;
} TacetProperty;

/// Makes a list of strings, as in `TACET_STRINGS("Kick", "Snare")`.
#define TACET_STRINGS(...) ((const char* const[]){__VA_ARGS__, NULL})

/// Declares a property: `TACET_PROPERTY(Sampler, sample, "Sample", .load = load)`.
#define TACET_PROPERTY(Type, field, ...)                                               \
  {                                                                                    \
    .symbol = #field, .offset = TACET_FIELD(Type, field, const TacetRef*),             \
    .name = __VA_ARGS__                                                                \
  }

/// Declares a property for each element of an array of references. Those of the field
/// `pad` have the symbols `pad_1`, `pad_2` and so on.
#define TACET_PROPERTY_ARRAY(Type, field, ...)                                         \
  {                                                                                    \
    .symbol = #field, .offset = TACET_FIELD(Type, field[0], const TacetRef*),          \
    .count = sizeof(((Type*)0)->field) / sizeof(void*), .name = __VA_ARGS__            \
  }

/// Makes `value`, which the caller holds, or null what the host saves for the property
/// in `field`, and tells the host that there is something new to save. The field does
/// not change. [audio]
void tacet_keep(TacetKit* kit, const TacetRef* const* field, TacetShared* value);

/// Has the plugin's `work` called soon. Requests that are waiting merge. [audio]
void tacet_request_work(TacetKit* kit);

/// Returns the kit, for the functions marked [any]. The audio thread may be using the
/// instance, so touch only its atomics and what never changes. [job]
TacetKit* tacet_job_kit(TacetJob* job);

/// Gives the cause of a failure, which the kit logs after the file's name. [job]
__attribute__((format(printf, 2, 3))) void tacet_job_fail(TacetJob* job,
                                                          const char* format, ...);

/// Logs a line. [job]
__attribute__((format(printf, 3, 4))) void
tacet_job_log(TacetJob* job, TacetSeverity severity, const char* format, ...);

/// Allocates a value in `heap` and returns it, or null, after tacet_job_fail() unless
/// the heap was full.
typedef const void* (*TacetBuildFunc)(TacetJob* job, TacetHeap* heap, void* data);

/// Calls `func` in a new offline heap with room for `bytes` in each space, and shares
/// its result as `type`. Returns that with a count for the caller, or null after giving
/// the cause. [job]
TacetShared* tacet_job_build(TacetJob* job, const char* type, size_t bytes,
                             TacetBuildFunc func, void* data);

/// Returns where `save` is to write `size` bytes, or null after giving the cause. If
/// `save` never calls this, the property is saved as empty. [job]
void* tacet_job_buffer(TacetJob* job, size_t size);

/// Returns the latest value of the property `symbol`, or null. It is valid until the
/// job ends or sets that property. [job]
TacetShared* tacet_job_get(TacetJob* job, const char* symbol);

/// Hands `value`, which the caller holds, or null to the property `symbol`. [job]
TacetStatus tacet_job_set(TacetJob* job, const char* symbol, TacetShared* value);

/// Publishes `value` under `name` until the instance goes; null withdraws it. [job]
TacetStatus tacet_job_publish(TacetJob* job, const char* name, TacetShared* value);

TACET_END_DECLS

#endif
