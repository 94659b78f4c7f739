// Checks that two instances in one process keep out of each other's way.

#include "binary.h"
#include "checks.h"
#include "compare.h"
#include "trial.h"

#include <pthread.h>

#define NEIGHBOUR_RATE 44100.0

typedef struct {
  Rig* rig;
  Score score;
} Neighbour;

/// Another rate and other music, so that whatever they share gets other values.
static Neighbour open_neighbour(const Subject* subject)
{
  Neighbour neighbour = {rig_open(subject, (Habits){.rate = NEIGHBOUR_RATE}),
                         score_new(NEIGHBOUR_RATE, 0.9, INPUT_TONES)};
  score_add_music(&neighbour.score, 60.0, 2U);
  score_add_knobs(&neighbour.score, rig_instance(neighbour.rig), 0.0);
  return neighbour;
}

/// The neighbour comes second and goes first, with a block between each two of ours.
static Take play_in_turns(const Subject* subject)
{
  Rig* const rig = rig_open(subject, (Habits){0});
  Neighbour neighbour = open_neighbour(subject);
  Score score = rig_piece(rig);
  rig_cue(rig, &score);
  rig_cue(neighbour.rig, &neighbour.score);

  Take take;
  Take other;
  while (rig_step(rig, &take)) {
    if (neighbour.rig && !rig_step(neighbour.rig, &other)) {
      take_free(&other);
      score_free(&neighbour.score);
      rig_free(neighbour.rig);
      neighbour.rig = NULL;
    }
  }
  score_free(&score);
  rig_free(rig);
  return take;
}

static void* play_neighbour(void* data)
{
  const Neighbour* const neighbour = data;
  Take take = rig_play(neighbour->rig, neighbour->score);
  take_free(&take);
  return NULL;
}

static Take play_at_once(const Subject* subject)
{
  Neighbour neighbour = open_neighbour(subject);
  Rig* const rig = rig_open(subject, (Habits){0});
  const Score score = rig_piece(rig);
  pthread_t thread;
  if (pthread_create(&thread, NULL, play_neighbour, &neighbour)) {
    trial_fail("cannot start a thread");
  }
  const Take take = rig_play(rig, score);
  pthread_join(thread, NULL);
  rig_free(neighbour.rig);
  rig_free(rig);
  return take;
}

static void expect_as_alone(const Subject* subject, Take take)
{
  const Take alone = rig_perform(subject, (Habits){0});
  if (!take_matches(&take, &alone, 0.0F) &&
      (binary_names(subject, "rand") || binary_names(subject, "random"))) {
    trial_demand(DEMAND_TACET); // Other noise is as good as the same noise.
    trial_detail("all instances draw on the C library's one generator");
  }
  compare_takes(subject, take, alone, 0.0F);
}

void check_two_instances(const void* subject)
{
  trial_scene("taking turns with another instance");
  expect_as_alone(subject, play_in_turns(subject));
  trial_scene("while another instance runs on another thread");
  expect_as_alone(subject, play_at_once(subject));
}
