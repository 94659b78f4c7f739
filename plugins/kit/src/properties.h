// Properties, as the audio thread (properties.c), jobs (jobs.c) and the host's state
// (state.h) see them.
//
// Requests and values travel through the instance. The host's worker is only woken, and
// sends no response, so a message that the host drops can leak nothing.

#ifndef TACET_KIT_PROPERTIES_H
#define TACET_KIT_PROPERTIES_H

#include "layout.h"
#include "mailbox.h"

#include <tacet/lv2/property.h>

#include <lv2/atom/atom.h>
#include <lv2/state/state.h>
#include <lv2/urid/urid.h>
#include <lv2/worker/worker.h>

#include <pthread.h>
#include <stdatomic.h>

/// Hosts keep the size of an atom in 32 bits, and its text is a third longer.
#define MAX_DATA_BYTES INT32_MAX

/// A saved value that could not be restored, and so is saved again as it came.
typedef struct {
  void* bytes; ///< From malloc(), or null. A path is absolute.
  size_t size;
  LV2_URID type;
  int32_t version;
} Unread;

typedef struct {
  Element element;
  LV2_URID urid;
  LV2_URID path_urid; ///< `urid` for a file, and SYMBOL.file for data.
  LV2_URID origin_urid;

  // From jobs to the audio thread
  TacetSlot incoming;
  atomic_uint handed; ///< Counts the values put in `incoming`.
  Mailbox report;     ///< The path that the host should show.
  Mailbox failure;    ///< For a window: why the latest file did not load.

  // From the audio thread to jobs
  atomic_uint taken; ///< `handed` as of the value in the instance's field.
  TacetSlot kept;    ///< What to save.
  Mailbox request;   ///< The path that the host has asked for.

  uint64_t changed_in;    ///< The audio thread's: a round of the controls'.
  bool to_report;         ///< The audio thread's.
  bool failure_to_report; ///< The audio thread's.
  TacetShared* borrowed;  ///< The present job's.
  Path path;              ///< The jobs': what is saved.
  Unread unread;          ///< The jobs'.
} Property;

typedef struct {
  Property* all;
  uint32_t count;
  LV2_URID version_urid;
  LV2_URID partial_urid;
  Path bundle;             ///< Ends with a slash, unless the host named none.
  pthread_mutex_t lock;    ///< Held by a job, and never taken in run().
  atomic_bool news;        ///< A job has left something for the audio thread.
  atomic_bool file_chosen; ///< Among it, a change that the host should save.
  atomic_bool work_requested;
  bool to_report; ///< Something is to be sent to the host.
  bool state_changed;
} Properties;

struct TacetJob {
  TacetKit* kit;
  void* buffer;
  size_t buffer_size;
  char cause[512];
};

/// Maps the plugin's URI, "#", `symbol` and `ending`. Without a map it returns 0.
LV2_URID tacet_map_own(const TacetKit* kit, const LV2_URID_Map* map, const char* symbol,
                       const char* ending);

/// Sets up `all`, which is zeroed. [blocking]
void tacet_properties_init(TacetKit* kit, const LV2_URID_Map* map, const char* bundle);

/// Loads the factory files, as a job of its own. [blocking]
void tacet_properties_load_initial(TacetKit* kit);

/// Lets go of all values. [blocking]
void tacet_properties_clear(TacetKit* kit);

/// Gives the path of a file in the bundle. Returns false if it is too long. [any]
bool tacet_factory_path(const TacetKit* kit, const char* name, Path* path);

/// [job]
void tacet_property_forget_unread(Property* property);

/// [any]
const TacetRef** tacet_property_field(const TacetKit* kit, const Property* property);

/// Sends patch:Set, and returns whether it fitted. [audio]
bool tacet_send_set(TacetKit* kit, LV2_URID urid, LV2_URID type, const void* body,
                    size_t size);

/// Puts new values in their fields, and returns whether there were any. [audio]
bool tacet_properties_receive(TacetKit* kit);

/// Handles patch:Get of one property, or with 0 of all. [audio]
void tacet_properties_get(TacetKit* kit, LV2_URID urid);

/// Handles patch:Set. [audio]
void tacet_properties_set(TacetKit* kit, LV2_URID urid, const LV2_Atom* value);

/// Sends the host what it is owed, as far as that fits. [audio]
void tacet_properties_report(TacetKit* kit);

void tacet_job_begin(TacetJob* job, TacetKit* kit);
void tacet_job_end(TacetJob* job);

/// Has the audio thread look for what this job has left.
void tacet_job_announce(TacetJob* job);

/// Does what the audio thread has asked for.
void tacet_job_catch_up(TacetJob* job);

/// Gives the audio thread a value, on which the caller keeps its count.
void tacet_job_hand_over(TacetJob* job, Property* property, TacetShared* value);

/// Returns the latest value, valid until the job ends.
TacetShared* tacet_job_borrow(Property* property);

/// Loads a file or, with an empty path, clears it. A failure is logged.
bool tacet_job_load(TacetJob* job, Property* property, const char* path);

/// Loads the property's factory file, or clears it if it has none.
bool tacet_job_load_initial(TacetJob* job, Property* property);

/// Sets the path that is saved and shown.
void tacet_job_set_path(TacetJob* job, Property* property, const char* path);

/// Logs "cannot VERB WHAT: CAUSE", and forgets the cause.
void tacet_job_log_failure(TacetJob* job, const char* verb, const char* what);

/// Runs tacet_job_catch_up() as a job of its own. [blocking]
void tacet_jobs_run(TacetKit* kit);

extern const LV2_Worker_Interface tacet_worker_interface;

#endif
