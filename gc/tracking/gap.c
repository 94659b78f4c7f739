#include "tracking/gap.h"

#include "base/probe.h"
#include "os/time.h"

#define STEP_BYTES (8U * MIB)
#define RETRY_NS 60000U
#define OWNER_PATIENCE_NS 25000000U

/// A thread that was kept from running has not seen that there are no gaps.
#define MIN_TRIES 8U

/// The owner has stopped if it stays outside for this long.
#define STOPPED_NS 2000000U

static uint64_t sequence_of(const Mutator* mutator)
{
  // Acquire: pairs with mutator_close().
  return atomic_load_explicit(&mutator->sequence, memory_order_acquire);
}

static bool is_over(const GapSearch* search)
{
  return search->deadline_ns
             ? search->n_tries >= MIN_TRIES && os_now_ns() >= search->deadline_ns
             : search->n_tries > 0U;
}

Progress gap_try(GapSearch* search, const Mutator* mutator, const StillJob* job)
{
  for (bool resumed = search->n_tries;; resumed = false) {
    const uint64_t sequence = sequence_of(mutator);
    if (!resumed || sequence != search->sequence) {
      if (is_over(search) || job->is_cancelled(job->data)) {
        return PROGRESS_FAILED;
      }
      search->sequence = sequence;
      ++search->n_tries;
    }
    if (!(sequence & 1U)) {
      probe(STEP_COPYING);
      const Progress progress = job->work(job->data, sequence, STEP_BYTES);
      if (progress != PROGRESS_FAILED) {
        return progress;
      }
    }
    if (search->deadline_ns) {
      os_sleep_ns(RETRY_NS);
    }
  }
}

/// Takes the job back, and returns whether the owner has done it.
static bool end_request(Request* request)
{
  // Acquire: the owner's work must be seen. It is never long in coming once begun.
  RequestState state = REQUEST_ASKED;
  while (!atomic_compare_exchange_strong_explicit(&request->state, &state, REQUEST_NONE,
                                                  memory_order_acquire,
                                                  memory_order_acquire)) {
    if (state == REQUEST_SERVING) {
      os_sleep_ns(RETRY_NS);
      state = REQUEST_SERVED;
    }
  }
  return state == REQUEST_SERVED;
}

bool gap_ask_owner(Request* request, const Mutator* mutator, const StillJob* job)
{
  // Release: the collector's last use of what it lends comes before the owner's.
  request->job = job;
  atomic_store_explicit(&request->state, REQUEST_ASKED, memory_order_release);
  probe(STEP_ASKED);

  const uint64_t start = os_now_ns();
  uint64_t moved = start;
  uint64_t sequence = sequence_of(mutator);
  while (gap_is_asked(request) && !job->is_cancelled(job->data)) {
    os_sleep_ns(RETRY_NS);
    const uint64_t now = os_now_ns();
    if (sequence_of(mutator) != sequence) {
      sequence = sequence_of(mutator);
      moved = now;
    }
    const bool stopped = !(sequence & 1U) && now - moved > STOPPED_NS;
    if (stopped || now - start > OWNER_PATIENCE_NS) {
      break;
    }
  }
  return end_request(request);
}

bool gap_serve(Request* request, const Mutator* mutator)
{
  // Acquire and release: the job passes from the collector to the owner and back.
  RequestState expected = REQUEST_ASKED;
  if (!atomic_compare_exchange_strong_explicit(&request->state, &expected,
                                               REQUEST_SERVING, memory_order_acquire,
                                               memory_order_relaxed)) {
    return false;
  }
  const StillJob* const job = request->job;
  const bool done =
      !job->is_cancelled(job->data) &&
      job->work(job->data, mutator_sequence(mutator), SIZE_MAX) == PROGRESS_DONE;
  atomic_store_explicit(&request->state, done ? REQUEST_SERVED : REQUEST_FAILED,
                        memory_order_release);
  return done;
}
