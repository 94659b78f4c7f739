#include <tacet/lv2/tuning.h>

#include <tacet/barrier.h>
#include <tacet/registry.h>

#include <math.h>
#include <stddef.h>

/// Holds `shared`, which may be null, and returns whether that is a change.
static bool hold(TacetTuningFollower* follower, TacetHeap* heap, TacetShared* shared)
{
  const TacetRef* const old = follower->private_tuning;
  if (shared == (old ? tacet_ref_shared(old) : NULL)) {
    return false;
  }

  const TacetRef* const ref = shared ? tacet_ref_new(heap, shared) : NULL;
  if (shared && !ref) {
    follower->private_is_current = false; // The heap is full: try again next block
    return false;
  }

  TACET_STORE(heap, follower->private_tuning, ref);
  return true;
}

bool tacet_tuning_follow(TacetTuningFollower* follower, TacetHeap* heap, bool enabled)
{
  if (!enabled) {
    follower->private_is_current = false;
    return hold(follower, heap, NULL);
  }

  // Read before acquiring, so that a change in between is noticed in the next block
  const uint64_t version = tacet_registry_version();
  if (follower->private_is_current && version == follower->private_registry_version) {
    return false;
  }

  follower->private_registry_version = version;
  follower->private_is_current = true;

  TacetShared* shared = NULL;
  tacet_acquire(TACET_TUNING_NAME, TACET_TUNING_TYPE, &shared);
  const bool changed = hold(follower, heap, shared);
  tacet_shared_release(shared);
  return changed;
}

double tacet_tuning_frequency(const TacetTuningFollower* follower, int note)
{
  if (note < 0 || note >= TACET_TUNING_NOTES) {
    return 0.0;
  }

  const TacetTuning* const tuning = tacet_ref_data(follower->private_tuning);
  return tuning ? tuning->frequencies[note] : tacet_equal_temperament(note);
}

double tacet_equal_temperament(double note)
{
  return 440.0 * exp2((note - 69.0) / 12.0);
}
